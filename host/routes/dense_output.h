/* The solution within a step. */
#ifndef IMEXRK_HOST_ROUTES_DENSE_OUTPUT_H
#define IMEXRK_HOST_ROUTES_DENSE_OUTPUT_H

#include "host/registers/stepper.h"

/* out = u(t), from the dense registers of `step` and the state at its end; or `from_saved`, at its
 * start. */
imex_status imex_evaluate_dense(imex_stepper *stepper, imex_interval step, bool from_saved,
                                double t, imex_value *out);

#endif
