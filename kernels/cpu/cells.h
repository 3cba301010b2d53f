/* Stages of a pointwise stiff term, solved cell by cell in a thread's own scratch. */
#ifndef IMEXRK_KERNELS_CPU_CELLS_H
#define IMEXRK_KERNELS_CPU_CELLS_H

#include "kernels/backend.h"

typedef enum { IMEX_CELL_DONE, IMEX_CELL_ITERATES, IMEX_CELL_WANTS_JACOBIAN } imex_cell_state;

typedef struct {
    imex_iteration so_far;
    imex_cell_state state;
} imex_cell;

/* A cell's factors, its pivots, and each value's inflow. */
static inline int imex_cell_factor_values(int species) {
    return species * species + species * (species - 1) / 2 + species;
}

/* The vectors in which those are found, or else a correction's three arrays. */
#define IMEX_CELL_ROOM(species)                                                                    \
    ((species) * (species) + (species) * ((species)-1) / 2 + 2 * (species))

typedef struct {
    const imex_term *term;
    int64_t first_cell; /* of this rank */
    const struct imex_loops *loops;
    int thread;
    int64_t batch;                                                /* cells that the arrays hold */
    double *f, *moved, *moved_f, *point_f, *absolute, *jacobians; /* cell by cell */
    double *factors, *room;                                       /* by vectors of cells */
    imex_cell *cells;

    imex_newton_work work; /* the most that any cell has needed */
    int returned;          /* by a callback that failed */
    int64_t failed_cell;   /* if none did */
} imex_cell_solver;

imex_cell_solver imex_lay_out_cell_solver(const imex_system *system, const struct imex_loops *loops,
                                          int thread, imex_arena *arena);

/* These cells of the grid; each array starts at the first of them. */
typedef struct {
    int64_t first, count;
    const double *rhs, *point;
    double *solution; /* which starts as the guess */
} imex_cell_run;

typedef struct {
    imex_cell_solver *solver;
    const imex_stage_equation *stage;
    int iteration; /* from 1 */
    imex_cell_run run;
} imex_cell_batch;

/* Cells [begin, end) of a batch. */
typedef struct {
    int64_t begin, end;
} imex_cell_span;

/* A cell's result does not depend on the others. */
bool imex_solve_cells(imex_cell_solver *solver, const imex_stage_equation *stage,
                      imex_cell_run run);

#endif
