/* Checks of a solver of the user's own, for the stiff term. Both are collective. */
#ifndef IMEXRK_HOST_CHECKS_SOLVER_H
#define IMEXRK_HOST_CHECKS_SOLVER_H

#include "host/checks/checker.h"

/* Checks that the user's solver inverts M - gamma A. */
imex_status imex_check_linear_solver(imex_checker *checker, const imex_term *term);

/* Checks that the user's solver makes Newton's iteration contract. */
imex_status imex_check_newton_solver(imex_checker *checker, const imex_term *term);

#endif
