/* A whole step, a tile at a time, in registers that each thread keeps for one tile and its margins.
 * The state is read once and written once. */
#include "kernels/cpu/one_register.h"

#include "kernels/cpu/block.h"
#include "kernels/cpu/threads.h"
#include "kernels/cpu/tile.h"
#include "kernels/cpu/window.h"

enum {
    TILE_PER_MARGIN = 32,
    TILE_VALUES = 4096,
    PAYING_MARGIN = 768,    /* beyond it, the overlap costs more than the traffic that it saves */
    PAYING_VALUES = 1 << 21 /* a smaller grid lies in the cache anyway */
};

static int64_t tile_for(const imex_grid *grid, int64_t margin) {
    const int64_t wanted =
        imex_max(imex_divide_up(TILE_VALUES, grid->width),
                 imex_min(TILE_PER_MARGIN * margin, 8 * imex_longest_margin(grid)));
    return imex_round_up(wanted, IMEX_ROW_ALIGNMENT);
}

/* Between walls, a grid that is one tile is solved exactly, however far the solves reach. */
static bool is_one_tile(const imex_grid *grid) {
    return !grid->periodic && !grid->is_shared && grid->slices <= tile_for(grid, 0);
}

/* By how much a pass's input is wider than its output. */
static int64_t margin_used(const imex_grid *grid, const imex_pass *pass) {
    const int64_t reach =
        imex_pass_factors(pass) && !is_one_tile(grid) ? pass->value.factors->reach : 0;
    return imex_round_up(reach + imex_pass_halo(pass), grid->width == 1 ? IMEX_ROW_ALIGNMENT : 1);
}

static int64_t most_margin(const imex_system *system, int64_t reach, int passes) {
    return imex_one_register_margin(system, is_one_tile(&system->grid) ? 0 : reach, passes);
}

imex_one_register_fit imex_cpu_one_register_fit(const imex_system *system,
                                                imex_one_register_size size) {
    const int64_t margin = most_margin(system, size.reach, size.passes);
    if (margin > imex_longest_margin(&system->grid))
        return IMEX_MARGIN_TOO_WIDE;
    const bool pays = imex_is_constant_line(system) && margin <= PAYING_MARGIN &&
                      system->grid.slices >= PAYING_VALUES;
    return pays ? IMEX_MARGIN_PAYS : IMEX_MARGIN_FITS;
}

static int64_t margin_room(const imex_system *system) {
    const int64_t longest = imex_longest_margin(&system->grid);
    return is_one_tile(&system->grid)
               ? imex_min(most_margin(system, 0, IMEX_MOST_TILE_PASSES), longest)
               : longest;
}

int64_t imex_tile_register_slices(const imex_system *system) {
    return imex_min(tile_for(&system->grid, margin_room(system)), system->grid.slices) +
           2 * margin_room(system);
}

void imex_lay_out_tile_registers(const imex_system *system, int registers, imex_arena *arena,
                                 imex_worker *worker) {
    const int64_t width = system->grid.width;
    worker->source.values = imex_arena_values(arena, margin_room(system) * width);
    worker->source.far_margin = imex_arena_values(arena, margin_room(system) * width);
    for (int k = 0; k <= registers; k++) { /* staggered, so that they do not thread cache sets */
        imex_value *taken = imex_arena_values(
            arena, imex_round_up(imex_tile_register_slices(system) * width, 512) + 160);
        *(k < registers ? &worker->registers[IMEX_X + k] : &worker->solved) = taken;
    }
}

typedef struct {
    const imex_one_register_step *step;
    imex_tiling tiling;
} job;

/* Slices [begin, end), in local registers that start at slice `origin`. */
typedef struct {
    int thread;
    int64_t begin, end, origin;
    const imex_value *prefetch; /* the next tile, until a solve has prefetched it */
} tile;

/* Counted in the whole grid, as the tiles are. */
static int64_t range_start(const imex_cpu *cpu, const job *task, int thread) {
    return cpu->part.origin + imex_range_start(cpu, cpu->part.slices, task->tiling.tile, thread);
}

static imex_value *state_at(const imex_cpu *cpu, const job *task, int64_t slice) {
    return task->step->state + (slice - cpu->part.origin) * cpu->part.width;
}

static void save_margins(const imex_cpu *cpu, const void *argument, int thread) {
    const job *task = argument;
    imex_save_margins(&cpu->part, &task->step->neighbours, task->step->state,
                      range_start(cpu, task, thread) - cpu->part.origin,
                      range_start(cpu, task, thread + 1) - cpu->part.origin, task->tiling.margin,
                      cpu->workers[thread].source);
}

static void load_tile(const imex_cpu *cpu, const job *task, const tile *at) {
    const imex_worker *worker = &cpu->workers[at->thread];
    const int64_t width = cpu->system->grid.width, margin = task->tiling.margin * width;
    const int64_t count = (at->end - at->begin) * width, origin = cpu->part.origin;
    imex_value *x = worker->registers[IMEX_X] + margin;
    imex_copy(x - margin, worker->source.values, margin);
    imex_copy_old_slices(&cpu->part, task->step->state, worker->source,
                         range_start(cpu, task, at->thread + 1) - origin, at->begin - origin,
                         at->end + task->tiling.margin - origin, x);
    imex_copy(worker->source.values, x + count - margin, margin);
}

/* Makes the pass on the tile and `kept` slices each side. The step's final pass keeps none, so its
 * check sees each value once. */
static bool make_pass(const imex_cpu *cpu, const imex_pass *pass, int64_t kept, tile *at) {
    const imex_grid *grid = &cpu->system->grid;
    const imex_worker *worker = &cpu->workers[at->thread];
    const int64_t begin = grid->periodic ? at->begin - kept : imex_max(at->begin - kept, 0);
    const int64_t end = grid->periodic ? at->end + kept : imex_min(at->end + kept, grid->slices);
    const int64_t width = grid->width, used = margin_used(grid, pass),
                  offset = (begin - at->origin) * width;
    imex_value *rhs = worker->registers[pass->value.source] + offset,
               *stage = worker->solved + offset;
    if (!grid->periodic) {
        imex_gather(grid, &pass->walls, NULL, begin - used, 0, rhs - used * width);
        imex_gather(grid, &pass->walls, NULL, grid->slices, end + used,
                    rhs + (imex_min(grid->slices, end + used) - begin) * width);
    }
    if (imex_pass_factors(pass)) {
        imex_solve_range(cpu, pass, at->thread, begin, end, used, rhs, stage,
                         (const imex_value *[IMEX_PREFETCHED]){at->prefetch});
        at->prefetch = NULL;
    } else if (used > 0 && imex_pass_overwrites_source(pass, worker->registers)) {
        imex_copy(stage - used * width, rhs - used * width, (end - begin + 2 * used) * width);
    } else {
        stage = rhs;
    }
    for (int64_t first = begin, count; first < end; first += count) {
        const int64_t own = imex_wrap(first, grid->slices), done = (first - begin) * width;
        count = imex_min(imex_min(cpu->block_slices, end - first), grid->slices - own);
        const imex_block block = {.first = own,
                                  .count = count,
                                  .width = width,
                                  .u = stage + done,
                                  .thread = at->thread,
                                  .follows = first > begin && own > 0};
        if (!imex_update_block(cpu, pass, worker->registers, block, offset + done, rhs + done))
            return false;
    }
    return true;
}

static void sweep_range(const imex_cpu *cpu, const void *argument, int thread) {
    const job *task = argument;
    const imex_one_register_step *step = task->step;
    const imex_grid *grid = &cpu->system->grid;
    const int64_t range_end = range_start(cpu, task, thread + 1), margin = task->tiling.margin;
    imex_clear_outcome(&cpu->workers[thread]);
    for (int64_t begin = range_start(cpu, task, thread); begin < range_end;
         begin += task->tiling.tile) {
        tile at = {thread, begin, imex_min(begin + task->tiling.tile, range_end), begin - margin};
        if (at.end + task->tiling.tile + 3 * margin <= range_end && grid->width == 1)
            at.prefetch = state_at(cpu, task, at.end);
        load_tile(cpu, task, &at);
        int64_t kept = margin;
        for (const imex_pass *pass = step->passes; pass < step->passes + step->count; pass++)
            if (!make_pass(cpu, pass, kept -= margin_used(grid, pass), &at))
                return;
        imex_copy(state_at(cpu, task, begin),
                  cpu->workers[thread].registers[IMEX_X] + margin * grid->width,
                  (at.end - begin) * grid->width);
    }
}

imex_status imex_cpu_run_in_one_register(void *context, const imex_one_register_step *step) {
    const imex_cpu *cpu = context;
    job task = {step};
    for (int k = 0; k < step->count; k++)
        task.tiling.margin += margin_used(&cpu->system->grid, &step->passes[k]);
    task.tiling.tile = tile_for(&cpu->system->grid, task.tiling.margin);
    imex_run_threads(cpu, save_margins, sweep_range, &task);
    return imex_gather_outcomes(cpu, &step->passes[step->count - 1]);
}
