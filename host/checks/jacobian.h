/* Checks of a Jacobian callback against differences of the stiff term. */
#ifndef IMEXRK_HOST_CHECKS_JACOBIAN_H
#define IMEXRK_HOST_CHECKS_JACOBIAN_H

#include "host/checks/checker.h"

/* Of a pointwise f. Each rank returns its own finding. */
imex_status imex_check_cell_jacobian(imex_checker *checker, const imex_term *term);

/* Of a dense or banded matrix. */
imex_status imex_check_grid_jacobian(imex_checker *checker, const imex_term *term);

#endif
