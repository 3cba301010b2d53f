/* Sets up the CPU back end: how many threads, and what scratch each one holds. */
#include "kernels/cpu/cpu.h"

#include "kernels/traps.h"

#include <omp.h>

imex_tiling imex_cpu_tiling(const imex_cpu *cpu, int64_t reach) {
    const int64_t width = cpu->system->grid.width, margin = reach + imex_widest_halo(cpu->system);
    const int64_t resolved =
        cpu->system->stiff.kind == IMEX_TERM_CELLS ? margin : reach; /* by two tiles */
    const int64_t tile =
        imex_max(imex_divide_up(IMEX_TILE_VALUES, width),
                 imex_max(IMEX_TILE_PER_REACH * resolved, reach > 0 ? 2 * margin : 0));
    return (imex_tiling){imex_round_up(tile, cpu->block_slices),
                         width == 1 ? imex_round_up(margin, IMEX_ROW_ALIGNMENT) : margin};
}

bool imex_cpu_fuses(const void *context, const imex_factors *factors) {
    const imex_system *system = ((const imex_cpu *)context)->system;
    return system->grid.width == 1 &&
           imex_cpu_overlap(&system->grid, factors) <= IMEX_LONGEST_OVERLAP;
}

/* For solves in windows of so many slices, and of up to `longest` apart. */
static double *take_solve_scratch(const imex_system *system, int64_t window, int64_t longest,
                                  imex_arena *arena) {
    const int64_t for_chunks = imex_is_constant_line(system) ? imex_chunk_scratch(window) : 0;
    return imex_take(
        arena, imex_max(for_chunks, imex_strip_scratch(&system->grid, imex_max(window, longest))));
}

/* Sized for the longest reach, since a change of step must not allocate. */
static imex_worker lay_out_worker(const imex_cpu *cpu, int share, int chain_registers,
                                  imex_arena *arena) {
    const imex_grid *grid = &cpu->system->grid;
    const bool banded = imex_solves_band(cpu->system), fusing = banded && grid->width == 1;
    const imex_factors longest = {.reach = IMEX_LONGEST_OVERLAP};
    const imex_tiling tiling = imex_cpu_tiling(cpu, fusing ? imex_cpu_overlap(grid, &longest) : 0);
    const int64_t window = imex_min(tiling.tile, grid->slices) + 2 * tiling.margin;
    const int64_t block = imex_min(cpu->block_slices, grid->slices) * grid->width;
    imex_worker worker = {0};
    worker.f = imex_take(arena, block);
    worker.g = imex_take(arena, block);
    if (chain_registers > 0) { /* its passes outside a chain read no neighbours */
        imex_lay_out_chain(cpu->system, chain_registers, arena, &worker);
        worker.strip_scratch =
            take_solve_scratch(cpu->system, imex_chain_window(cpu->system), 0, arena);
        return worker;
    }
    const bool has_cells = cpu->system->stiff.kind == IMEX_TERM_CELLS;
    for (int k = 0; k <= has_cells; k++) {
        imex_window *held = k ? &worker.guess : &worker.source;
        const int64_t sliding = (imex_window_places(grid, tiling) - 1) * tiling.tile;
        held->values = imex_take(arena, tiling.margin > 0 ? (window + sliding) * grid->width : 0);
        held->far_margin = imex_take(arena, tiling.margin * grid->width);
    }
    worker.solved = imex_take(arena, fusing || has_cells ? window * grid->width : 0);
    if (has_cells)
        worker.cells = imex_lay_out_cell_solver(cpu->system, cpu->loops, share, arena);
    worker.strip_scratch =
        banded ? take_solve_scratch(cpu->system, window, grid->slices, arena) : NULL;
    return worker;
}

static void *lay_out(const imex_layout *layout) {
    const imex_system *system = layout->system;
    const imex_placement *placement = layout->placement;
    imex_arena *arena = layout->host;
    const int64_t allowed = placement->threads ? placement->threads : omp_get_max_threads();
    const int64_t useful =
        imex_min(imex_values(&layout->part) / IMEX_THREAD_VALUES, layout->part.slices);
    imex_cpu cpu = {.system = system,
                    .part = layout->part,
                    .loops = placement->loops,
                    .report = layout->report,
                    .threads = (int)imex_max(1, imex_min(allowed, useful)),
                    .block_slices = imex_block_slices(
                        layout, imex_divide_up(IMEX_BLOCK_VALUES, system->grid.width))};
    imex_cpu *context = imex_take_bytes(arena, sizeof cpu);
    cpu.workers = imex_take_bytes(arena, cpu.threads * (int64_t)sizeof *cpu.workers);
    for (int share = 0; share < cpu.threads; share++) {
        const imex_worker worker = lay_out_worker(&cpu, share, layout->chain_registers, arena);
        if (cpu.workers)
            cpu.workers[share] = worker;
    }
    if (context)
        *context = cpu;
    return context;
}

static int threads(const void *context) {
    return ((const imex_cpu *)context)->threads;
}

/* The shares are loop iterations, so all are done even if OpenMP grants fewer threads. */
static void share_between_threads(const imex_cpu *cpu, imex_share_fn *prepare, imex_share_fn *work,
                                  const void *job) {
#pragma omp parallel num_threads(cpu->threads)
    {
        if (prepare) {
#pragma omp for schedule(static)
            for (int share = 0; share < cpu->threads; share++)
                IMEX_WITHOUT_TRAPS(prepare(cpu, job, share));
        }
#pragma omp for schedule(static) nowait
        for (int share = 0; share < cpu->threads; share++)
            IMEX_WITHOUT_TRAPS(work(cpu, job, share));
    }
}

void imex_cpu_share_out(const imex_cpu *cpu, imex_share_fn *prepare, imex_share_fn *work,
                        const void *job) {
    if (cpu->threads >
        1) { /* a new thread inherits the traps, and will serve the user's code too */
        IMEX_WITH_TRAPS(share_between_threads(cpu, prepare, work, job));
        return;
    }
    if (prepare)
        prepare(cpu, job, 0);
    work(cpu, job, 0);
}

const imex_backend imex_cpu_backend = {
    .lay_out = lay_out,
    .threads = threads,
    .fuses = imex_cpu_fuses,
    .pass = imex_cpu_pass,
    .solve = imex_cpu_solve,
    .chain_fit = imex_cpu_chain_fit,
    .run_chain = imex_cpu_run_chain,
    .fingerprint = imex_cpu_fingerprint,
    .clip = imex_cpu_clip,
};
