/* The cells of a batch iterate together, so that each callback serves many, but each stops by its
 * own corrections. A cell's Jacobian is found at its guess, and again if it converges slowly,
 * or has gone far and still has a residual. */
#include "kernels/cpu/loops.h"
#include "kernels/traps.h"

#include <string.h>

enum { MOST_CELLS = 64, MOST_LANES = 8, MATRIX_VALUES = 2048 };

imex_cell_solver imex_lay_out_cell_solver(const imex_system *system, const imex_loops *loops,
                                          int thread, imex_arena *arena) {
    const int64_t species = system->stiff.species, cells = imex_values(&system->grid) / species;
    const int64_t fitting = imex_min(MOST_CELLS, imex_divide_up(MATRIX_VALUES, species * species));
    const int64_t batch = imex_round_up(imex_min(fitting, cells), MOST_LANES),
                  factors = imex_cell_factor_values(system->stiff.species);
    imex_cell_solver solver = {&system->stiff, system->grid.origin * system->grid.width / species,
                               loops, thread, batch};
    solver.f = imex_take(arena, batch * species);
    solver.moved = imex_take(arena, batch * species);
    solver.moved_f = imex_take(arena, batch * species);
    solver.point_f = imex_take(arena, batch * species);
    solver.absolute = imex_take(arena, batch * species);
    solver.jacobians = imex_take(arena, batch * species * species);
    solver.factors = imex_take(arena, batch * factors);
    solver.room = imex_take(arena, MOST_LANES * IMEX_CELL_ROOM(species));
    solver.cells = imex_take_bytes(arena, batch * (int64_t)sizeof(imex_cell));
    return solver;
}

static bool call(const imex_cell_batch *now, imex_block_fn *callback, imex_cell_span cells,
                 double t, const double *u, double *out, int64_t per_cell) {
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

/* Takes column j of the Jacobians from f at the moved values. */
static bool take_column(const imex_cell_batch *now, imex_cell_span cells, int j, double t,
                        const double *u, const double *f) {
    const imex_cell_solver *solver = now->solver;
    const int n = solver->term->species;
    if (!call(now, solver->term->on_block, cells, t, solver->moved, solver->moved_f, n))
        return false;
    for (int64_t at = cells.begin * n; at < cells.end * n; at += n) {
        const double scale = 1 / (solver->moved[at + j] - u[at + j]);
        for (int i = 0; i < n; i++)
            solver->jacobians[(at + i) * n + j] = scale * (solver->moved_f[at + i] - f[at + i]);
    }
    return true;
}

static void move_column(const imex_cell_solver *solver, imex_cell_span cells, int j,
                        const double *u, bool back) {
    const int n = solver->term->species;
    for (int64_t at = cells.begin * n + j; at < cells.end * n; at += n)
        solver->moved[at] =
            back ? u[at] : u[at] + imex_first_increment(u[at], solver->absolute[at]);
}

/* Moves species j again in the cells where its increment was poor, and returns their span. */
static imex_cell_span improve_column(const imex_cell_batch *now, imex_cell_span cells, int j,
                                     const double *u, const double *f) {
    const imex_cell_solver *solver = now->solver;
    const int n = solver->term->species;
    imex_cell_span improved = {cells.end, cells.begin};
    for (int64_t cell = cells.begin; cell < cells.end; cell++) {
        const int64_t at = cell * n + j;
        const double *row = solver->jacobians + at * n;
        double terms = fabs(f[at]);
        for (int k = 0; k < n; k++)
            terms += fabs(row[k] * u[cell * n + k]);
        const double better =
            imex_better_increment(imex_first_increment(u[at], solver->absolute[at]),
                                  solver->moved[at] - u[at], 1e3, now->stage->gamma, terms, row[j]);
        if (better == 0)
            continue;
        solver->moved[at] = u[at] + better;
        improved = (imex_cell_span){imex_min(improved.begin, cell), cell + 1};
    }
    return improved;
}

/* By differences from f, which must be that of u. */
static bool estimate_jacobians(const imex_cell_batch *now, imex_cell_span cells, double t,
                               const double *u, const double *f) {
    const imex_cell_solver *solver = now->solver;
    const int n = solver->term->species;
    memcpy(solver->moved + cells.begin * n, u + cells.begin * n,
           (size_t)((cells.end - cells.begin) * n) * sizeof *u);
    for (int j = 0; j < n; j++) {
        move_column(solver, cells, j, u, false);
        if (!take_column(now, cells, j, t, u, f))
            return false;
        move_column(solver, cells, j, u, true);
    }
    for (int j = 0; j < n; j++) {
        imex_cell_span poor = cells;
        move_column(solver, cells, j, u, false);
        for (int round = 0; round < IMEX_INCREMENT_ROUNDS && poor.begin < poor.end; round++) {
            poor = improve_column(now, poor, j, u, f);
            if (poor.begin < poor.end && !take_column(now, poor, j, t, u, f))
                return false;
        }
        move_column(solver, cells, j, u, true);
    }
    return true;
}

static bool find_jacobians(const imex_cell_batch *now, imex_cell_span cells) {
    const imex_cell_solver *solver = now->solver;
    const imex_term *term = solver->term;
    const double *point = now->run.point, *u = point ? point : now->run.solution;
    const double t = point ? now->stage->point_time : now->stage->t;
    if (term->cell_jacobian)
        return call(now, term->cell_jacobian, cells, t, u, solver->jacobians,
                    term->species * term->species);

    return (!point || call(now, term->on_block, cells, t, u, solver->point_f, term->species)) &&
           estimate_jacobians(now, cells, t, u, point ? solver->point_f : solver->f);
}

static void list_tolerances(const imex_cell_batch *now) {
    const imex_tolerance *tolerance = &now->stage->tolerance;
    const imex_cell_solver *solver = now->solver;
    const int64_t n = solver->term->species, first = (now->run.first - solver->first_cell) * n;
    const bool repeats = tolerance->components && tolerance->run == 1 && n % tolerance->count == 0;
    for (int64_t i = 0; i < now->run.count * n; i++)
        solver->absolute[i] = !tolerance->components ? tolerance->absolute
                              : repeats && i >= n
                                  ? solver->absolute[i - n]
                                  : imex_component_at(tolerance, first + i).absolute;
}

static bool solve_batch(imex_cell_batch *now) {
    imex_cell_solver *solver = now->solver;
    const int n = solver->term->species;
    imex_cell_span active = {0, now->run.count};
    for (int64_t k = 0; k < imex_round_up(active.end, MOST_LANES); k++)
        solver->cells[k] = (imex_cell){{.is_trusted = true},
                                       k < active.end ? IMEX_CELL_WANTS_JACOBIAN : IMEX_CELL_DONE};
    list_tolerances(now);
    for (imex_newton_work work = {0}; active.begin < active.end;) {
        solver->failed_cell = now->run.first + active.begin;
        if (work.iterations++ == imex_most_iterations(now->stage) ||
            !call(now, solver->term->on_block, active, now->stage->t, now->run.solution, solver->f,
                  n))
            return false;
        now->iteration++;
        const imex_cell_span wanting =
            work.iterations == 1 ? active : solver->loops->correct_cells(now, active, false);
        if (wanting.begin < wanting.end) {
            work.jacobians++;
            if (!find_jacobians(now, wanting))
                return false;
            solver->loops->correct_cells(now, wanting, true);
        }
        while (active.begin < active.end && solver->cells[active.begin].state == IMEX_CELL_DONE)
            active.begin++;
        while (active.begin < active.end && solver->cells[active.end - 1].state == IMEX_CELL_DONE)
            active.end--;
        solver->work = imex_most_work(solver->work, work);
    }
    return true;
}

bool imex_solve_cells(imex_cell_solver *solver, const imex_stage_equation *stage,
                      imex_cell_run run) {
    const int64_t n = solver->term->species;
    for (int64_t done = 0; done < run.count; done += solver->batch) {
        const int64_t at = done * n, count = imex_min(solver->batch, run.count - done);
        imex_cell_batch now = {solver,
                               stage,
                               0,
                               {run.first + done, count, run.rhs + at,
                                run.point ? run.point + at : NULL, run.solution + at}};
        if (!solve_batch(&now))
            return false;
    }
    return true;
}
