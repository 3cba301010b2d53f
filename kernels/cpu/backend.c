/* Sets up the CPU back end: how many threads, and what scratch each one holds. */
#include "kernels/cpu/backend.h"

#include "kernels/cpu/cell_pass.h"
#include "kernels/cpu/cells.h"
#include "kernels/cpu/one_register.h"
#include "kernels/cpu/pass.h"
#include "kernels/cpu/solve.h"
#include "kernels/cpu/survey.h"
#include "kernels/cpu/tile.h"

#include <omp.h>

/* For solves in windows of so many slices, and of up to `longest` apart. */
static double *take_solve_scratch(const imex_system *system, int64_t window, int64_t longest,
                                  imex_arena *arena) {
    const imex_stage_matrix matrix = imex_stage_matrix_of(system, 0);
    const int64_t for_chunks = imex_stage_varies(&matrix) ? imex_variable_chunk_scratch(window)
                               : system->grid.width == 1  ? imex_chunk_scratch(window)
                                                          : 0;
    return imex_arena_doubles(
        arena, imex_max(for_chunks, imex_strip_scratch(&system->grid, imex_max(window, longest))));
}

/* Sized for the longest reach, since a change of step must not allocate. */
static imex_worker lay_out_worker(const imex_cpu *cpu, int thread, int tile_registers,
                                  imex_arena *arena) {
    const imex_grid *grid = &cpu->system->grid;
    const bool banded = imex_solves_band(cpu->system),
               fusing = banded && grid->width <= IMEX_FUSED_WIDTH;
    const imex_factors longest = {.reach = imex_longest_overlap(grid)};
    const imex_tiling tiling = imex_cpu_tiling(cpu, fusing ? imex_cpu_overlap(grid, &longest) : 0);
    const int64_t window = imex_min(tiling.tile, grid->slices) + 2 * tiling.margin;
    const int64_t block = imex_min(cpu->block_slices, grid->slices) * grid->width;
    imex_worker worker = {0};
    worker.f = imex_arena_values(arena, block);
    worker.g = imex_arena_values(arena, block);
    if (tile_registers > 0) { /* passes between such steps read no neighbours */
        imex_lay_out_tile_registers(cpu->system, tile_registers, arena, &worker);
        worker.strip_scratch =
            take_solve_scratch(cpu->system, imex_tile_register_slices(cpu->system), 0, arena);
        return worker;
    }
    const bool has_cells = cpu->system->stiff.kind == IMEX_TERM_CELLS;
    /* A batch's window slides by up to two margins, whichever reach its tiles are cut for. */
    const int64_t sliding = fusing && grid->width > 1
                                ? 2 * tiling.margin
                                : (imex_window_places(grid, tiling) - 1) * tiling.tile;
    for (int k = 0; k <= has_cells; k++) {
        imex_window *held = k ? &worker.guess : &worker.source;
        held->values =
            imex_arena_values(arena, tiling.margin > 0 ? (window + sliding) * grid->width : 0);
        held->far_margin = imex_arena_values(arena, tiling.margin * grid->width);
    }
    worker.solved = imex_arena_values(arena, fusing || has_cells ? window * grid->width : 0);
    if (has_cells)
        worker.cells = imex_lay_out_cell_solver(cpu->system, cpu->loops, thread, arena);
    worker.strip_scratch =
        banded ? take_solve_scratch(cpu->system, window, grid->slices, arena) : NULL;
    return worker;
}

int imex_cpu_thread_count(const imex_layout *layout) {
    const int asked = layout->placement->threads;
    const int64_t useful =
        imex_min(imex_values(&layout->part) / IMEX_THREAD_VALUES, layout->part.slices);
    return (int)imex_max(1, imex_min(asked ? asked : omp_get_max_threads(), useful));
}

static void *lay_out(const imex_layout *layout) {
    const imex_system *system = layout->system;
    const imex_placement *placement = layout->placement;
    imex_arena *arena = layout->host;
    imex_cpu cpu = {.system = system,
                    .part = layout->part,
                    .loops = placement->loops,
                    .report = layout->report,
                    .threads = imex_cpu_thread_count(layout),
                    .block_slices = imex_block_slices(
                        layout, imex_divide_up(IMEX_BLOCK_VALUES, system->grid.width))};
    imex_cpu *context = imex_arena_alloc(arena, sizeof cpu);
    cpu.workers = imex_arena_alloc(arena, cpu.threads * (int64_t)sizeof *cpu.workers);
    for (int thread = 0; thread < cpu.threads; thread++) {
        const imex_worker worker = lay_out_worker(&cpu, thread, layout->tile_registers, arena);
        if (cpu.workers)
            cpu.workers[thread] = worker;
    }
    if (context)
        *context = cpu;
    return context;
}

static int threads(const void *context) {
    return ((const imex_cpu *)context)->threads;
}

const imex_backend imex_cpu_backend = {
    .lay_out = lay_out,
    .threads = threads,
    .operations = {imex_cpu_fuses, imex_cpu_pass, imex_cpu_solve, imex_cpu_run_in_one_register},
    .one_register_fit = imex_cpu_one_register_fit,
    .fingerprint = imex_cpu_fingerprint,
    .clip = imex_cpu_clip,
    .solve_cells = imex_cpu_solve_cells,
};
