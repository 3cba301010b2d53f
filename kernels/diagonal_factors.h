/* A diagonal M - gamma A needs no factors, but may be singular. */
#ifndef IMEXRK_KERNELS_DIAGONAL_FACTORS_H
#define IMEXRK_KERNELS_DIAGONAL_FACTORS_H

#include "kernels/report.h"
#include "kernels/system.h"

/* Fails with IMEX_SINGULAR if it is. */
imex_status imex_check_diagonal(const imex_system *system, double gamma, imex_report *report);

/* No gamma below this makes a diagonal M - gamma A singular, so those need no check. */
double imex_safe_diagonal_gamma(const imex_system *system);

#endif
