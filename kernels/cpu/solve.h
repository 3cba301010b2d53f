/* The in-place solve. */
#ifndef IMEXRK_KERNELS_CPU_SOLVE_H
#define IMEXRK_KERNELS_CPU_SOLVE_H

#include "kernels/pass.h"

imex_status imex_cpu_solve(void *context, const imex_factors *factors, const imex_walls *walls,
                           imex_value *u);

#endif
