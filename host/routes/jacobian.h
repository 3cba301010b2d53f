/* The Jacobian of all that is implicit, as a dense or banded matrix, and LAPACK's factors of
 * I - gamma J. */
#ifndef IMEXRK_HOST_ROUTES_JACOBIAN_H
#define IMEXRK_HOST_ROUTES_JACOBIAN_H

#include "kernels/newton.h"
#include "kernels/system.h"

typedef struct {
    int64_t size, lower, upper;
    bool is_dense;
    double *entries; /* laid out as the user gives them */
    double *factors;
    double *row_scales; /* by which the factored rows were multiplied, if they were */
    bool is_scaled;
    double *inflows;      /* each value's inflow in the present stage; see newton.h */
    double *hidden_terms; /* the size of those in each row of f that show in its round-off alone */
    double *moved;        /* u with some values moved, for differences; at other times, scratch */
    void *pivots;
} imex_jacobian;

/* The shape that the user declared, or else that which the terms' halos allow. */
imex_jacobian imex_shape_jacobian(const imex_system *system, bool with_g);

imex_status imex_check_jacobian_size(const imex_jacobian *matrix, imex_report *report);
void imex_lay_out_jacobian(imex_jacobian *matrix, imex_arena *arena);
void imex_clear_jacobian(const imex_jacobian *matrix);

/* Columns this far apart share no row, so one evaluation gives the differences for them all. */
int64_t imex_column_groups(const imex_jacobian *matrix);

/* Sets `moved` to u, with the group's entries moved; and then takes the columns from f there. */
void imex_move_group(const imex_jacobian *matrix, int64_t group, const double *u,
                     const imex_tolerance *tolerance);
void imex_difference_group(const imex_jacobian *matrix, int64_t group, const double *u,
                           const double *f, const double *moved_f);

/* Once every column has been taken, moves again those of the group whose increments were poor.
 * Returns whether there were any. */
bool imex_improve_group(const imex_jacobian *matrix, int64_t group, const double *u,
                        const double *f, const imex_stage_equation *stage);

/* Sets `moved` to u with its last bits changed, differently in each sample; and then raises the
 * hidden terms to what f there shows of them. Returns whether there are any. */
void imex_jitter(const imex_jacobian *matrix, int sample, const double *u);
bool imex_note_hidden_terms(const imex_jacobian *matrix, const double *u, const double *f,
                            const double *moved_f);

double imex_jacobian_diagonal(const imex_jacobian *matrix, int64_t i);

void imex_find_inflows(const imex_jacobian *matrix, double gamma, const double *rhs,
                       const double *y);

/* For corrections to y like that of this residual. Returns false if the matrix is singular. */
bool imex_factorise_jacobian(imex_jacobian *matrix, const imex_stage_equation *stage,
                             const double *y, const double *residual);
void imex_solve_jacobian(const imex_jacobian *matrix, double *x);

#endif
