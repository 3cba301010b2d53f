/* The solution within the last step. */
#ifndef IMEXRK_HOST_LOOP_DENSE_H
#define IMEXRK_HOST_LOOP_DENSE_H

#include "host/loop/integrator.h"

/* Before the user has the state back: lets imex_interpolate tell whether it was edited. */
imex_status imex_note_state(imex_integrator *rk);

/* out = u(t), for a time within the step just taken. */
imex_status imex_interpolate_step(imex_integrator *rk, double t, imex_value *out);

#endif
