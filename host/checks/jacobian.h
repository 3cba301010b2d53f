/* Checks of a Jacobian callback against differences of the stiff term. */
#ifndef IMEXRK_HOST_CHECKS_JACOBIAN_H
#define IMEXRK_HOST_CHECKS_JACOBIAN_H

#include "host/checks/checker.h"

/* Checks the Jacobian of a pointwise f. Each rank returns its own finding. */
imex_status imex_check_cell_jacobian(imex_checker *checker, const imex_term *term);

/* Checks a dense or banded Jacobian of the whole grid. */
imex_status imex_check_grid_jacobian(imex_checker *checker, const imex_term *term);

#endif
