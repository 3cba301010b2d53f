/* What a problem on a line knows about the size of its steps. */
#ifndef IMEXRK_PROBLEMS_STEP_SIZE_H
#define IMEXRK_PROBLEMS_STEP_SIZE_H

#include "problems/model.h"

/* Sets tolerances that are meant for the field's values, whatever the state holds. */
imex_status model_set_tolerances(const model *m, imex_integrator *rk, imex_norm norm, double rtol,
                                 double atol);

/* A stability hook, whose user pointer is the model: dt = cfl dx / max |u|. */
imex_stability_fn model_limit_step;

#endif
