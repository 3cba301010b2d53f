/* A batch of cells whose stages are being solved, in a thread's own scratch. */
#ifndef IMEXRK_KERNELS_CPU_CELL_BATCH_H
#define IMEXRK_KERNELS_CPU_CELL_BATCH_H

#include "kernels/backend.h"
#include "kernels/traps.h"

enum { IMEX_CELL_DONE, IMEX_CELL_ITERATES, IMEX_CELL_WANTS_JACOBIAN };

/* A cell's factors, its pivots, and each value's inflow. */
#define IMEX_CELL_FACTORS(species)                                                                 \
    ((species) * (species) + (species) * ((species)-1) / 2 + (species))

/* All that is kept of a cell: those; its R, Y, absolute tolerances, residual and correction; and
 * how its iteration goes. */
#define IMEX_CELL_RECORD(species) (IMEX_CELL_FACTORS(species) + 5 * (species) + 3)

/* The room in which the factors are found. */
#define IMEX_CELL_ROOM(species) (IMEX_CELL_FACTORS(species) + (species))

typedef struct {
    const imex_term *term;
    int64_t first_cell; /* the number of this rank's first cell */
    const struct imex_loops *loops;
    int thread;
    int64_t batch;                                                /* cells that the arrays hold */
    double *f, *moved, *moved_f, *point_f, *absolute, *jacobians; /* cell by cell */
    double *records, *room;                                       /* by vectors of cells */
    int64_t *states;
    imex_wandering *wanderings;

    imex_newton_work work; /* the most that any cell has needed */
    int returned;          /* what a failed callback returned */
    int64_t failed_cell;   /* a cell that did not converge, if no callback failed */
} imex_cell_solver;

/* These cells of the grid; each array starts at the first of them. */
typedef struct {
    int64_t first, count;
    const double *rhs, *point;
    double *solution; /* holds the guess at first */
} imex_cell_run;

typedef struct {
    imex_cell_solver *solver;
    const imex_stage_equation *stage;
    int iteration; /* counted from 1 */
    imex_cell_run run;
} imex_cell_batch;

/* Cells [begin, end) of a batch. */
typedef struct {
    int64_t begin, end;
} imex_cell_span;

/* On these cells of the batch's arrays; `out` has `per_cell` values for each. */
static inline bool imex_call_on_cells(const imex_cell_batch *now, imex_block_fn *callback,
                                      imex_cell_span cells, double t, const double *u, double *out,
                                      int64_t per_cell) {
    imex_cell_solver *solver = now->solver;
    const int64_t n = solver->term->species;
    const imex_block block = {t,
                              now->run.first + cells.begin,
                              cells.end - cells.begin,
                              n,
                              u + cells.begin * n,
                              out + cells.begin * per_cell,
                              solver->thread};
    IMEX_WITH_TRAPS(solver->returned = callback(&block, solver->term->user));
    return solver->returned == 0;
}

#endif
