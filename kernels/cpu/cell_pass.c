#include "kernels/cpu/cell_pass.h"

#include "kernels/cpu/cells.h"
#include "kernels/cpu/threads.h"

#include <string.h>

IMEX_VECTORIZED static void mix(const imex_value *restrict rhs, double weight,
                                const imex_value *restrict guess, int64_t count,
                                imex_value *restrict out) {
    for (int64_t i = 0; i < count; i++)
        out[i] = guess[i] + (1 - weight) * (rhs[i] - guess[i]);
}

static bool solve_run(imex_worker *worker, const imex_stage_equation *stage, imex_cell_run run) {
    if (imex_solve_cells(&worker->cells, stage, run))
        return true;
    worker->failed_term = worker->cells.term;
    worker->returned = worker->cells.returned;
    worker->failed_time = stage->t;
    return false;
}

/* The halo is solved by both the tiles that read it, to the same bits. Wall values are kept. */
bool imex_solve_cell_window(const imex_cpu *cpu, const imex_stage_equation *stage,
                            imex_value *const *registers, int thread, int64_t begin, int64_t end,
                            const imex_value *rhs, const imex_value *guess) {
    const imex_grid *grid = &cpu->system->grid;
    imex_worker *worker = &cpu->workers[thread];
    const int64_t width = grid->width, cells = width / cpu->system->stiff.species;
    for (int64_t slice = begin, count; slice < end; slice += count) {
        const int64_t at = (slice - begin) * width, own = imex_wrap(slice, grid->slices);
        const bool at_wall = !grid->periodic && own != slice;
        count = at_wall ? 1 : imex_min(end - slice, grid->slices - own);
        if (at_wall || !guess)
            memcpy(worker->solved + at, rhs + at, (size_t)(count * width) * sizeof *rhs);
        else
            mix(rhs + at, stage->guess_weight, guess + at, count * width, worker->solved + at);
        const imex_cell_run run = {(grid->origin + own) * cells, count * cells, rhs + at,
                                   stage->point ? registers[stage->point] + own * width : NULL,
                                   worker->solved + at};
        if (!at_wall && !solve_run(worker, stage, run))
            return false;
    }
    return true;
}

imex_status imex_cpu_solve_cells(void *context, const imex_pass *pass, imex_value *const *registers,
                                 int64_t first, int64_t count, imex_value *out) {
    const imex_cpu *cpu = context;
    const int64_t width = cpu->system->grid.width;
    const imex_stage_equation *stage = &pass->value.cells.equation;
    const imex_value *guess = registers[stage->guess];
    imex_clear_outcome(cpu->workers);
    imex_solve_cell_window(cpu, stage, registers, 0, first, first + count,
                           registers[pass->value.source] + first * width,
                           guess ? guess + first * width : NULL);
    imex_copy(out, cpu->workers->solved, count * width);
    return imex_outcome_status(cpu, cpu->workers, pass);
}

IMEX_VECTORIZED static void begin_stage(imex_sirk_weights stage, const imex_value *restrict u,
                                        const imex_value *restrict g, int64_t count,
                                        imex_value *restrict k, imex_value *restrict z,
                                        imex_value *restrict rhs) {
    for (int64_t i = 0; i < count; i++) {
        const double old = stage.is_first ? 0 : k[i];
        z[i] = u[i] + stage.c_bar * old;
        rhs[i] = z[i] + stage.c * (stage.inside * old + (g ? stage.dt * g[i] : 0));
        k[i] = stage.outside * old - z[i] / stage.c;
    }
}

bool imex_sirk_block(const imex_cpu *cpu, const imex_sirk_stage *sirk, imex_value *const *registers,
                     const imex_block *block, const imex_value *g) {
    const imex_sirk_weights stage = sirk->weights;
    imex_worker *worker = &cpu->workers[block->thread];
    const int64_t first = block->first * block->width, count = block->count * block->width,
                  species = cpu->system->stiff.species;
    imex_value *u = registers[IMEX_X] + first, *k = registers[IMEX_Y] + first, *y = worker->solved;
    begin_stage(stage, block->u, g, count, k, y, worker->f);
    if (!solve_run(worker, &sirk->cells.equation,
                   (imex_cell_run){(cpu->system->grid.origin * block->width + first) / species,
                                   count / species, worker->f, NULL, y}))
        return false;
    for (int64_t i = 0; i < count; i++) {
        k[i] += y[i] / stage.c;
        u[i] = block->u[i] + stage.b * k[i];
    }
    return true;
}
