/* Checks of the callbacks that work on blocks. */
#ifndef IMEXRK_HOST_CHECKS_BLOCKS_H
#define IMEXRK_HOST_CHECKS_BLOCKS_H

#include "host/checks/checker.h"

/* Checks the block callback of g, A, M or a pointwise f. All ranks call it, and each returns its
 * own finding. */
imex_status imex_check_blocks(imex_checker *checker, const imex_term *term);

/* Checks the Jacobian callback of a pointwise f as a block callback. */
imex_status imex_check_jacobian_blocks(imex_checker *checker, const imex_term *term);

/* The cells in a block of the checks: no more than Newton's iteration takes at once. */
enum { IMEX_CHECKED_CELLS = 8 };

#endif
