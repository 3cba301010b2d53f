/* Checks that all ranks were set up alike. */
#ifndef IMEXRK_HOST_LOOP_AGREEMENT_H
#define IMEXRK_HOST_LOOP_AGREEMENT_H

#include "host/loop/integrator.h"

/* These agree on a call's status, and that all ranks have the same settings for it. */
imex_status imex_agree_on_set_up(imex_integrator *rk, imex_status status, double t);
imex_status imex_agree_on_march(imex_integrator *rk, const char *function, imex_status status,
                                double t_end);
imex_status imex_agree_on_time(imex_integrator *rk, const char *function, imex_status status,
                               double t);

/* The ranks agree on a hook's status, and on whether any rank's hook `stops` the run. */
imex_status imex_agree_after_hook(imex_integrator *rk, double *stops);

#endif
