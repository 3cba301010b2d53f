#include "kernels/cpu/cell_differences.h"

#include <string.h>

static const double increment_slack =
    1e3; /* an increment this far off leaves an error of at most 1e-5 */

/* Takes column j of the Jacobians from f at the moved values. */
IMEX_FORMULA bool take_column(int n, const imex_cell_batch *now, imex_cell_span cells, int j,
                              double t, const double *u, const double *f) {
    const imex_cell_solver *solver = now->solver;
    if (!imex_call_on_cells(now, solver->term->on_block, cells, t, solver->moved, solver->moved_f,
                            n))
        return false;
    for (int64_t at = cells.begin * n; at < cells.end * n; at += n) {
        const double scale = 1 / (solver->moved[at + j] - u[at + j]);
        for (int i = 0; i < n; i++)
            solver->jacobians[(at + i) * n + j] = scale * (solver->moved_f[at + i] - f[at + i]);
    }
    return true;
}

IMEX_FORMULA void move_column(int n, const imex_cell_solver *solver, imex_cell_span cells, int j,
                              const double *u, bool back) {
    for (int64_t at = cells.begin * n + j; at < cells.end * n; at += n)
        solver->moved[at] =
            back ? u[at] : u[at] + imex_first_increment(u[at], solver->absolute[at]);
}

IMEX_FORMULA double terms_of(int n, const double *row, const double *u, double f) {
    double terms = fabs(f);
    for (int k = 0; k < n; k++)
        terms += fabs(row[k] * u[k]);
    return terms;
}

/* The cells in which some first increment is too small. It is a test without divisions, as most
 * pass. */
IMEX_FORMULA imex_cell_span find_poor_cells(int n, const imex_cell_batch *now, imex_cell_span cells,
                                            const double *u, const double *f) {
    const double *jacobians = now->solver->jacobians, *absolute = now->solver->absolute,
                 gamma = fabs(now->stage->gamma);
    imex_cell_span poor = {cells.end, cells.begin};
    for (int64_t cell = cells.begin; cell < cells.end; cell++) {
        bool is_poor = false;
        for (int64_t j = 0, at = cell * n; j < n; j++, at++)
            is_poor |=
                IMEX_INCREMENT * gamma * terms_of(n, jacobians + at * n, u + cell * n, f[at]) >
                increment_slack * imex_first_increment(u[at], absolute[at]) *
                    (1 + gamma * fabs(jacobians[at * n + j]));
        if (is_poor)
            poor = (imex_cell_span){imex_min(poor.begin, cell), cell + 1};
    }
    return poor;
}

/* Moves species j again in the cells where its increment was poor, and returns their span. */
IMEX_FORMULA imex_cell_span improve_column(int n, const imex_cell_batch *now, imex_cell_span cells,
                                           int j, const double *u, const double *f) {
    const imex_cell_solver *solver = now->solver;
    imex_cell_span improved = {cells.end, cells.begin};
    for (int64_t cell = cells.begin; cell < cells.end; cell++) {
        const int64_t at = cell * n + j;
        const double *row = solver->jacobians + at * n;
        const double terms = terms_of(n, row, u + cell * n, f[at]);
        const double better = imex_better_increment(
            imex_first_increment(u[at], solver->absolute[at]), solver->moved[at] - u[at],
            increment_slack, now->stage->gamma, terms, row[j]);
        if (better == 0)
            continue;
        solver->moved[at] = u[at] + better;
        improved = (imex_cell_span){imex_min(improved.begin, cell), cell + 1};
    }
    return improved;
}

IMEX_FORMULA bool estimate(int n, const imex_cell_batch *now, imex_cell_span cells, double t,
                           const double *u, const double *f) {
    const imex_cell_solver *solver = now->solver;
    memcpy(solver->moved + cells.begin * n, u + cells.begin * n,
           (size_t)((cells.end - cells.begin) * n) * sizeof *u);
    for (int j = 0; j < n; j++) {
        move_column(n, solver, cells, j, u, false);
        if (!take_column(n, now, cells, j, t, u, f))
            return false;
        move_column(n, solver, cells, j, u, true);
    }
    cells = find_poor_cells(n, now, cells, u, f);
    for (int j = 0; j < n && cells.begin < cells.end; j++) {
        imex_cell_span poor = cells;
        move_column(n, solver, cells, j, u, false);
        for (int round = 0; round < IMEX_INCREMENT_ROUNDS && poor.begin < poor.end; round++) {
            poor = improve_column(n, now, poor, j, u, f);
            if (poor.begin < poor.end && !take_column(n, now, poor, j, t, u, f))
                return false;
        }
        move_column(n, solver, cells, j, u, true);
    }
    return true;
}

/* With the number of species known, the loops unroll. */
bool imex_estimate_cell_jacobians(const imex_cell_batch *now, imex_cell_span cells, double t,
                                  const double *u, const double *f) {
    const int n = now->solver->term->species;
    return n == 2   ? estimate(2, now, cells, t, u, f)
           : n == 3 ? estimate(3, now, cells, t, u, f)
           : n == 4 ? estimate(4, now, cells, t, u, f)
                    : estimate(n, now, cells, t, u, f);
}
