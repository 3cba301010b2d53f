/* Roots of the user's event functions. */
#ifndef IMEXRK_HOST_LOOP_EVENTS_H
#define IMEXRK_HOST_LOOP_EVENTS_H

#include "host/loop/trial.h"

/* Before a step. The functions are found anew, since the user may have edited the state. */
imex_status imex_arm_events(imex_integrator *rk);

/* After a step that is not yet kept: takes it again, shorter, if it has passed a root. */
imex_status imex_stop_at_root(imex_integrator *rk, imex_trial *trial);

/* Returns IMEX_EVENT for one root that has been reached and not yet reported, if there is one. */
imex_status imex_report_event(imex_integrator *rk);

#endif
