/* A step under error control: save the state, try, measure, and either keep it or put it back. */
#ifndef IMEXRK_HOST_LOOP_ADAPTIVE_H
#define IMEXRK_HOST_LOOP_ADAPTIVE_H

#include "host/loop/trial.h"

/* Tries steps no longer than `longest` until one meets the tolerance. It ends at any event. */
imex_status imex_adaptive_step(imex_integrator *rk, double longest, double t_end,
                               imex_trial *trial);

#endif
