/* What is asked of single species or fields: their own absolute tolerances, and a sign. */
#ifndef IMEXRK_HOST_LOOP_COMPONENTS_H
#define IMEXRK_HOST_LOOP_COMPONENTS_H

#include "host/loop/integrator.h"

/* Checks the choices against the system, and gives the stepper's tolerance their layout. */
imex_status imex_plan_components(imex_integrator *rk, imex_stepper *stepper);

/* Puts the choices where the back end reads them, once the stepper has its storage. */
imex_status imex_send_components(imex_integrator *rk);

bool imex_has_zero_atol(const imex_integrator *rk);

/* Raises to zero the values of u that must not be negative. It agrees. */
imex_status imex_clip(imex_integrator *rk, imex_value *u, double *deepest);

#endif
