/* The spectral form of any of the problems. The state is the Fourier coefficients, A is diagonal,
 * and g = -(u^2/2)_x is found by transforms in the register that receives it. */
#ifndef IMEXRK_PROBLEMS_FOURIER_H
#define IMEXRK_PROBLEMS_FOURIER_H

#include "problems/line.h"

/* Those that return text return NULL, or why they failed. */
typedef struct {
    const char *(*plan)(model *m);
    imex_array_fn *advection;
    /* Turns the values in the state's host array into the state. */
    const char *(*to_state)(const model *m);
    /* Points `values` at those of u, in `scratch` or in the state's host array. */
    const char *(*to_values)(const model *m, const double *u, bool dealiased, double *scratch,
                             const double **values);
} fourier_transforms;

extern const fourier_transforms fourier_on_one_rank, fourier_across_ranks;

static inline const fourier_transforms *fourier(void) {
    return ranks.count > 1 ? &fourier_across_ranks : &fourier_on_one_rank;
}

void fourier_square(double *u, int64_t n);

#endif
