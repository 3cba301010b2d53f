/* The spectral form of any of the problems. The state is the Fourier coefficients, A is diagonal,
 * and g = -(u^2/2)_x is found by transforms in the register that receives it. */
#ifndef IMEXRK_PROBLEMS_FOURIER_H
#define IMEXRK_PROBLEMS_FOURIER_H

#include "problems/model.h"

/* Across ranks the transforms are made on the CPU. For a GPU, the state's host array is then the
 * buffer. */
static inline bool fourier_goes_through_host(const model *m) {
    return m->state.gpu && state_ranks(&m->state)->count > 1;
}

/* A function that returns text returns NULL on success, or the reason for its failure. */
const char *fourier_plan(const model *m);
imex_array_fn fourier_advection;

/* Turns the values in the state's host array into the state. */
const char *fourier_to_state(const model *m);

/* Points `values` at those of u, in `scratch` or in the state's host array. */
const char *fourier_to_values(const model *m, const double *u, bool dealiased, double *scratch,
                              const double **values);

#endif
