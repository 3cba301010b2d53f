/* The factors of M - gamma A, which follow the step size: a set for each distinct diagonal entry.
 */
#ifndef IMEXRK_HOST_REGISTERS_FACTOR_SETS_H
#define IMEXRK_HOST_REGISTERS_FACTOR_SETS_H

#include "host/registers/stepper.h"

/* Lists the recipe's distinct diagonal coefficients. A mass matrix adds 0, and a nonlinear stage
 * has none. */
void imex_list_diagonals(imex_stepper *stepper);
void imex_lay_out_factors(imex_stepper *stepper, imex_arena *arena);

/* Makes the factors ready for this dt. It leaves the registers alone, even when it fails. */
imex_status imex_prepare_factors(imex_stepper *stepper, double dt);

/* The factors for a stage with this diagonal entry. */
static inline const imex_factors *imex_factors_for(const imex_stepper *stepper, double diagonal) {
    for (int k = 0; k < stepper->factor_count; k++)
        if (stepper->diagonals[k] == diagonal)
            return &stepper->factors[k];
    return NULL;
}

#endif
