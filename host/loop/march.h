/* The step loop: sizes a step, takes it, and looks for events and the hook's word. */
#ifndef IMEXRK_HOST_LOOP_MARCH_H
#define IMEXRK_HOST_LOOP_MARCH_H

#include "host/loop/integrator.h"

/* Steps until t_end, or just once if that is infinite. */
imex_status imex_march(imex_integrator *rk, double t_end);

/* A device may report a failure some steps after it happened. With `wait`, all its steps are done.
 */
imex_status imex_poll_device(imex_integrator *rk, bool wait);

#endif
