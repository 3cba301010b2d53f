/* The Jacobian of all that is implicit, as a dense or banded matrix, and LAPACK's factors of
 * I - gamma J. */
#ifndef IMEXRK_HOST_JACOBIAN_H
#define IMEXRK_HOST_JACOBIAN_H

#include "kernels/arena.h"
#include "kernels/report.h"
#include "kernels/system.h"

typedef struct {
    int64_t size, lower, upper;
    bool is_dense;
    double *entries; /* laid out as the user gives them */
    double *factors, *moved;
    int *pivots;
} imex_jacobian;

/* The shape that the user declared, or else that which the terms' halos allow. */
imex_jacobian imex_shape_jacobian(const imex_system *system, bool with_g);

imex_status imex_check_jacobian_size(const imex_jacobian *matrix, imex_report *report);
void imex_lay_out_jacobian(imex_jacobian *matrix, imex_arena *arena);
void imex_clear_jacobian(const imex_jacobian *matrix);

/* Columns this far apart share no row, so one evaluation gives the differences for them all. */
int64_t imex_column_groups(const imex_jacobian *matrix);

/* Sets `moved` to u, with the group's entries moved; and then takes the columns from f there. */
void imex_move_group(const imex_jacobian *matrix, int64_t group, const double *u);
void imex_difference_group(const imex_jacobian *matrix, int64_t group, const double *u,
                           const double *f, const double *moved_f);

/* Returns false if the matrix is singular. */
bool imex_factorise_jacobian(const imex_jacobian *matrix, double gamma);
void imex_solve_jacobian(const imex_jacobian *matrix, double *x);

#endif
