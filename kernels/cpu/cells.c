/* The cells of a batch iterate together, so that each callback serves many, but each stops by its
 * own corrections. A cell's Jacobian is found at its guess, and again if it converges slowly,
 * or has gone far and still has a residual. */
#include "kernels/cpu/cells.h"

#include "kernels/cpu/cell_differences.h"
#include "kernels/cpu/loops.h"

#include <string.h>

enum { MOST_CELLS = 64, MOST_LANES = 8, MATRIX_VALUES = 2048 };

imex_cell_solver imex_lay_out_cell_solver(const imex_system *system, const imex_loops *loops,
                                          int thread, imex_arena *arena) {
    const int64_t species = system->stiff.species, cells = imex_values(&system->grid) / species;
    const int64_t fitting = imex_min(MOST_CELLS, imex_divide_up(MATRIX_VALUES, species * species));
    const int64_t batch = imex_round_up(imex_min(fitting, cells), MOST_LANES);
    imex_cell_solver solver = {&system->stiff, system->grid.origin * system->grid.width / species,
                               loops, thread, batch};
    solver.f = imex_arena_doubles(arena, batch * species);
    solver.moved = imex_arena_doubles(arena, batch * species);
    solver.moved_f = imex_arena_doubles(arena, batch * species);
    solver.point_f = imex_arena_doubles(arena, batch * species);
    solver.absolute = imex_arena_doubles(arena, batch * species);
    solver.jacobians = imex_arena_doubles(arena, batch * species * species);
    solver.records = imex_arena_doubles(arena, batch * IMEX_CELL_RECORD(species));
    solver.room = imex_arena_doubles(arena, MOST_LANES * IMEX_CELL_ROOM(species));
    solver.states = imex_arena_alloc(arena, batch * (int64_t)sizeof *solver.states);
    solver.wanderings = imex_arena_alloc(arena, batch * (int64_t)sizeof *solver.wanderings);
    return solver;
}

static bool find_jacobians(const imex_cell_batch *now, imex_cell_span cells) {
    const imex_cell_solver *solver = now->solver;
    const imex_term *term = solver->term;
    const double *point = now->run.point, *u = point ? point : now->run.solution;
    const double t = point ? now->stage->point_time : now->stage->t;
    if (term->cell_jacobian)
        return imex_call_on_cells(now, term->cell_jacobian, cells, t, u, solver->jacobians,
                                  term->species * term->species);

    return (!point ||
            imex_call_on_cells(now, term->on_block, cells, t, u, solver->point_f, term->species)) &&
           imex_estimate_cell_jacobians(now, cells, t, u, point ? solver->point_f : solver->f);
}

static void list_tolerances(const imex_cell_batch *now) {
    const imex_tolerance *tolerance = &now->stage->tolerance;
    const int64_t n = now->solver->term->species, count = now->run.count * n,
                  first = (now->run.first - now->solver->first_cell) * n;
    const bool are_cells_alike =
        !tolerance->components || (tolerance->run == 1 && n % tolerance->count == 0);
    double *absolute = now->solver->absolute;
    int64_t listed = are_cells_alike ? n : count;
    for (int64_t i = 0; i < listed; i++)
        absolute[i] = imex_component_at(tolerance, first + i).absolute;
    for (; listed < count; listed *= 2)
        memcpy(absolute + listed, absolute,
               (size_t)imex_min(listed, count - listed) * sizeof *absolute);
}

static bool solve_batch(imex_cell_batch *now) {
    imex_cell_solver *solver = now->solver;
    const int n = solver->term->species;
    imex_cell_span active = {0, now->run.count};
    for (int64_t k = 0; k < imex_round_up(active.end, MOST_LANES); k++)
        solver->states[k] = k < active.end ? IMEX_CELL_WANTS_JACOBIAN : IMEX_CELL_DONE;
    list_tolerances(now);
    for (imex_newton_work work = {0}; active.begin < active.end;) {
        solver->failed_cell = now->run.first + active.begin;
        if (work.iterations++ == imex_most_iterations(now->stage) ||
            !imex_call_on_cells(now, solver->term->on_block, active, now->stage->t,
                                now->run.solution, solver->f, n))
            return false;
        if (!imex_looks_for_noise(now->stage, now->iteration++) &&
            imex_looks_for_noise(now->stage, now->iteration))
            memset(solver->wanderings, 0, (size_t)now->run.count * sizeof *solver->wanderings);
        const imex_cell_span wanting =
            work.iterations == 1 ? active : solver->loops->correct_cells(now, active, false);
        if (wanting.begin < wanting.end) {
            work.jacobians++;
            if (!find_jacobians(now, wanting))
                return false;
            solver->loops->correct_cells(now, wanting, true);
        }
        while (active.begin < active.end && solver->states[active.begin] == IMEX_CELL_DONE)
            active.begin++;
        while (active.begin < active.end && solver->states[active.end - 1] == IMEX_CELL_DONE)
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
