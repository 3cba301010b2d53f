/* One pass over the grid: solve, stencils and updates, a cache-sized tile at a time.
 *
 * A tile is read with a margin each side, wide enough for the stencils' halo and for the solve's
 * influence to fall below round-off. Tiles do not depend on the number of threads, so neither do
 * the results. */
#include "kernels/cpu/pass.h"

#include "kernels/cpu/block.h"
#include "kernels/cpu/cell_pass.h"
#include "kernels/cpu/threads.h"
#include "kernels/cpu/tile.h"
#include "kernels/cpu/window.h"

/* A register that the pass reads beyond its tile, if `values` is not NULL. */
typedef struct {
    const imex_value *values;
    bool is_overwritten;
} input;

typedef struct {
    const imex_pass *pass;
    imex_value *const *registers;
    imex_tiling tiling;
    input source, guess;
} job;

static int64_t range_start(const imex_cpu *cpu, const job *task, int thread) {
    return imex_range_start(cpu, cpu->part.slices, task->tiling.tile, thread);
}

static void save_margins(const imex_cpu *cpu, const void *argument, int thread) {
    const job *task = argument;
    const int64_t begin = range_start(cpu, task, thread), end = range_start(cpu, task, thread + 1);
    const int64_t margin = task->tiling.margin;
    for (int k = 0; k < 2; k++) {
        const input read = k ? task->guess : task->source;
        const imex_window window = k ? cpu->workers[thread].guess : cpu->workers[thread].source;
        if (read.is_overwritten)
            imex_save_margins(&cpu->system->grid, &task->pass->walls, read.values, begin, end,
                              margin, window);
    }
}

/* Returns the input's old values at slice `begin`, readable for a margin beyond the tile. */
static const imex_value *open_window(const imex_cpu *cpu, const job *task, int thread, input read,
                                     imex_window window, int64_t begin, int64_t end) {
    const imex_grid *grid = &cpu->system->grid;
    const int64_t width = grid->width, margin = task->tiling.margin;
    const imex_value *source = read.values + begin * width;
    imex_value *tile = window.values + margin * width;
    if (!read.is_overwritten) {
        if (begin >= margin && end + margin <= grid->slices)
            return source;
        imex_gather(grid, &task->pass->walls, read.values, begin - margin, end + margin,
                    window.values);
        return tile;
    }
    const int64_t size = task->tiling.tile, places = imex_window_places(grid, task->tiling);
    const int64_t index = (begin - range_start(cpu, task, thread)) / size,
                  range_end = range_start(cpu, task, thread + 1);
    if (index > 0 && index % places == 0)
        imex_copy(window.values, window.values + places * size * width, 2 * margin * width);
    tile += index % places * size * width;
    const int64_t held = index > 0 ? begin + margin : begin;
    imex_copy_old_slices(grid, read.values, window, range_end, held, end + margin,
                         tile + (held - begin) * width);
    return tile;
}

/* What memory will be asked for next: this tile's registers, and the next tile's source. */
static void list_prefetches(const job *task, int64_t begin, int64_t end, int64_t slices,
                            const imex_value **prefetch) {
    const imex_pass *pass = task->pass;
    static const int slots[IMEX_PREFETCHED] = {0, 2, 1, 3}; /* forward and backward in turn */
    if (end + task->tiling.tile + 3 * task->tiling.margin > slices || begin == 0)
        return;
    int count = 0;
    prefetch[slots[count++]] = task->source.values + end;
    const int assignments = pass->assignment_count;
    const imex_register x = assignments > 0 ? pass->assignments[assignments - 1].base
                                            : IMEX_NO_REGISTER,
                        error =
                            imex_pass_sums(pass) ? pass->ending.check.error.base : IMEX_NO_REGISTER;
    for (int k = assignments; k >= 0 && count < IMEX_PREFETCHED; k--) {
        const imex_register base = k < assignments ? pass->assignments[k].base : error;
        if (base && base != pass->value.source && (k + 1 == assignments || base != x))
            prefetch[slots[count++]] = task->registers[base] + begin - IMEX_ROW_ALIGNMENT;
    }
}

/* Returns Y at slice `begin`, or NULL if a cell failed. */
static const imex_value *find_stage_value(const imex_cpu *cpu, const job *task, int thread,
                                          int64_t begin, int64_t end, const imex_value *rhs) {
    const imex_pass *pass = task->pass;
    if (imex_pass_factors(pass)) {
        const imex_value *prefetch[IMEX_PREFETCHED] = {0};
        imex_value *solved =
            cpu->workers[thread].solved + task->tiling.margin * cpu->system->grid.width;
        list_prefetches(task, begin, end, cpu->system->grid.slices, prefetch);
        imex_solve_range(cpu, pass, thread, begin, end, task->tiling.margin, rhs, solved, prefetch);
        return solved;
    }
    if (pass->value.kind != IMEX_Y_BY_CELLS)
        return rhs;
    const int64_t halo = imex_slope_halo(&pass->g), before = halo * cpu->system->grid.width;
    const imex_value *guess =
        task->guess.values
            ? open_window(cpu, task, thread, task->guess, cpu->workers[thread].guess, begin, end) -
                  before
            : NULL;
    return imex_solve_cell_window(cpu, &pass->value.cells.equation, task->registers, thread,
                                  begin - halo, end + halo, rhs - before, guess)
               ? cpu->workers[thread].solved + before
               : NULL;
}

static void sweep_range(const imex_cpu *cpu, const void *argument, int thread) {
    const job *task = argument;
    const int64_t width = cpu->system->grid.width;
    const int64_t range_begin = range_start(cpu, task, thread),
                  range_end = range_start(cpu, task, thread + 1);
    imex_clear_outcome(&cpu->workers[thread]);
    for (int64_t begin = range_begin, end; begin < range_end; begin = end) {
        end = imex_min(begin + task->tiling.tile, range_end);
        const imex_value *rhs =
            open_window(cpu, task, thread, task->source, cpu->workers[thread].source, begin, end);
        const imex_value *stage = find_stage_value(cpu, task, thread, begin, end, rhs);
        if (!stage)
            return;
        for (int64_t first = begin; first < end; first += cpu->block_slices) {
            const imex_block block = {.first = first,
                                      .count = imex_min(cpu->block_slices, end - first),
                                      .width = width,
                                      .u = stage + (first - begin) * width,
                                      .thread = thread,
                                      .follows = first > range_begin};
            if (!imex_update_block(cpu, task->pass, task->registers, block, first * width,
                                   rhs + (first - begin) * width))
                return;
        }
    }
}

imex_status imex_cpu_pass(void *context, const imex_pass *pass, imex_value *const *registers) {
    const imex_cpu *cpu = context;
    const imex_factors *factors = imex_pass_factors(pass);
    job task = {
        pass,
        registers,
        imex_cpu_tiling(cpu, factors ? imex_cpu_overlap(&cpu->system->grid, factors) : 0),
        {registers[pass->value.source]},
        {pass->value.kind == IMEX_Y_BY_CELLS ? registers[pass->value.cells.equation.guess] : NULL}};
    if (!imex_pass_reads_neighbours(pass))
        task.tiling.margin = 0;
    task.source.is_overwritten =
        task.tiling.margin > 0 && imex_pass_overwrites_source(pass, registers);
    task.guess.is_overwritten = task.tiling.margin > 0 && task.guess.values;
    imex_run_threads(cpu,
                     task.source.is_overwritten || task.guess.is_overwritten ? save_margins : NULL,
                     sweep_range, &task);
    return imex_gather_outcomes(cpu, pass);
}
