/* A whole step, a tile at a time, in registers that each thread keeps for one tile and its margins.
 * The state is read once and written once. As in a single pass, the old values of a margin are
 * carried over from the tile before, or were saved before any thread began. */
#include "kernels/chain.h"

#include "kernels/cpu/cpu.h"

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

/* By how much a link's input is wider than its output. */
static int64_t loss_of(const imex_grid *grid, const imex_pass *link) {
    const int64_t reach = link->solve_first && !is_one_tile(grid) ? link->solve_first->reach : 0;
    return imex_round_up(reach + imex_pass_halo(link), grid->width == 1 ? IMEX_ROW_ALIGNMENT : 1);
}

static int64_t most_margin(const imex_system *system, int64_t reach, int links) {
    return imex_chain_margin(system, is_one_tile(&system->grid) ? 0 : reach, links);
}

imex_chain_fit imex_cpu_chain_fit(const imex_system *system, imex_chain_size size) {
    const int64_t margin = most_margin(system, size.reach, size.links);
    if (margin > imex_longest_margin(&system->grid))
        return IMEX_CHAIN_TOO_WIDE;
    const bool pays = imex_is_constant_line(system) && margin <= PAYING_MARGIN &&
                      system->grid.slices >= PAYING_VALUES;
    return pays ? IMEX_CHAIN_PAYS : IMEX_CHAIN_FITS;
}

static int64_t margin_room(const imex_system *system) {
    const int64_t longest = imex_longest_margin(&system->grid);
    return is_one_tile(&system->grid) ? imex_min(most_margin(system, 0, IMEX_MOST_LINKS), longest)
                                      : longest;
}

int64_t imex_chain_window(const imex_system *system) {
    return imex_min(tile_for(&system->grid, margin_room(system)), system->grid.slices) +
           2 * margin_room(system);
}

void imex_lay_out_chain(const imex_system *system, int registers, imex_arena *arena,
                        imex_worker *worker) {
    const int64_t width = system->grid.width;
    worker->source.values = imex_take(arena, margin_room(system) * width);
    worker->source.far_margin = imex_take(arena, margin_room(system) * width);
    for (int k = 0; k <= registers; k++) { /* staggered, so that they do not share cache sets */
        double *taken =
            imex_take(arena, imex_round_up(imex_chain_window(system) * width, 512) + 160);
        *(k < registers ? &worker->registers[k] : &worker->solved) = taken;
    }
}

typedef struct {
    const imex_chain *chain;
    imex_tiling tiling;
} job;

/* Slices [begin, end), in local registers that start at slice `origin`. */
typedef struct {
    int share;
    int64_t begin, end, origin;
    const double *wanted; /* the next tile, until a solve has prefetched it */
} tile;

/* Counted in the whole grid, as the tiles are. */
static int64_t share_start(const imex_cpu *cpu, const job *task, int share) {
    return cpu->part.origin + imex_share_start(cpu, cpu->part.slices, task->tiling.tile, share);
}

static double *state_at(const imex_cpu *cpu, const job *task, int64_t slice) {
    return task->chain->state + (slice - cpu->part.origin) * cpu->part.width;
}

static void save_margins(const imex_cpu *cpu, const void *argument, int share) {
    const job *task = argument;
    imex_save_margins(&cpu->part, &task->chain->neighbours, task->chain->state,
                      share_start(cpu, task, share) - cpu->part.origin,
                      share_start(cpu, task, share + 1) - cpu->part.origin, task->tiling.margin,
                      cpu->workers[share].source);
}

static void load_tile(const imex_cpu *cpu, const job *task, const tile *at) {
    const imex_worker *worker = &cpu->workers[at->share];
    const int64_t width = cpu->system->grid.width, margin = task->tiling.margin * width;
    const int64_t count = (at->end - at->begin) * width,
                  own = imex_min(count + margin,
                                 (share_start(cpu, task, at->share + 1) - at->begin) * width);
    double *x = worker->registers[0] + margin;
    imex_copy(x - margin, worker->source.values, margin);
    imex_copy(x, state_at(cpu, task, at->begin), own);
    imex_copy(x + own, worker->source.far_margin, count + margin - own);
    imex_copy(worker->source.values, x + count - margin, margin);
}

static imex_pass in_local_registers(const imex_chain *chain, const imex_pass *link,
                                    double *const *registers) {
#define LOCAL(array) ((array) ? registers[imex_register_in(chain, array)] : NULL)
    imex_pass pass = *link;
    pass.source = LOCAL(link->source);
    pass.solution = LOCAL(link->solution);
    pass.stored_g = LOCAL(link->stored_g);
    pass.must_be_finite = LOCAL(link->must_be_finite);
    pass.gauge.state = LOCAL(link->gauge.state);
    pass.gauge.error.base = LOCAL(link->gauge.error.base);
    for (int k = 0; k < link->update_count; k++) {
        pass.updates[k].out = LOCAL(link->updates[k].out);
        pass.updates[k].base = LOCAL(link->updates[k].base);
    }
    return pass;
#undef LOCAL
}

/* Makes the link on the tile and `kept` slices each side. A verdict is in the last, which keeps
 * none. */
static bool make_link(const imex_cpu *cpu, const imex_chain *chain, const imex_pass *link,
                      int64_t kept, tile *at) {
    const imex_grid *grid = &cpu->system->grid;
    const imex_worker *worker = &cpu->workers[at->share];
    const imex_pass pass = in_local_registers(chain, link, worker->registers);
    const int64_t begin = grid->periodic ? at->begin - kept : imex_max(at->begin - kept, 0);
    const int64_t end = grid->periodic ? at->end + kept : imex_min(at->end + kept, grid->slices);
    const int64_t width = grid->width, loss = loss_of(grid, link),
                  offset = (begin - at->origin) * width;
    double *rhs = worker->registers[imex_register_in(chain, link->source)] + offset,
           *stage = worker->solved + offset;
    if (!grid->periodic) {
        imex_gather(grid, &pass.walls, NULL, begin - loss, 0, rhs - loss * width);
        imex_gather(grid, &pass.walls, NULL, grid->slices, end + loss,
                    rhs + (imex_min(grid->slices, end + loss) - begin) * width);
    }
    if (pass.solve_first) {
        imex_solve_range(cpu, &pass, at->share, begin, end, loss, rhs, stage,
                         (const double *[IMEX_PREFETCHED]){at->wanted});
        at->wanted = NULL;
    } else if (loss > 0 && imex_pass_overwrites_source(&pass)) {
        imex_copy(stage - loss * width, rhs - loss * width, (end - begin + 2 * loss) * width);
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
                                  .thread = at->share,
                                  .follows = first > begin && own > 0};
        if (!imex_update_block(cpu, &pass, block, offset + done, rhs + done))
            return false;
    }
    return true;
}

static void sweep_share(const imex_cpu *cpu, const void *argument, int share) {
    const job *task = argument;
    const imex_chain *chain = task->chain;
    const imex_grid *grid = &cpu->system->grid;
    const int64_t share_end = share_start(cpu, task, share + 1), margin = task->tiling.margin;
    imex_begin_share(&cpu->workers[share]);
    for (int64_t begin = share_start(cpu, task, share); begin < share_end;
         begin += task->tiling.tile) {
        tile at = {share, begin, imex_min(begin + task->tiling.tile, share_end), begin - margin};
        if (at.end + task->tiling.tile + 3 * margin <= share_end && grid->width == 1)
            at.wanted = state_at(cpu, task, at.end);
        load_tile(cpu, task, &at);
        int64_t kept = margin;
        for (const imex_pass *link = chain->links; link < chain->links + chain->count; link++)
            if (!make_link(cpu, chain, link, kept -= loss_of(grid, link), &at))
                return;
        imex_copy(state_at(cpu, task, begin),
                  cpu->workers[share].registers[0] + margin * grid->width,
                  (at.end - begin) * grid->width);
    }
}

imex_status imex_cpu_run_chain(void *context, const imex_chain *chain) {
    const imex_cpu *cpu = context;
    job task = {chain};
    for (int k = 0; k < chain->count; k++)
        task.tiling.margin += loss_of(&cpu->system->grid, &chain->links[k]);
    task.tiling.tile = tile_for(&cpu->system->grid, task.tiling.margin);
    imex_cpu_share_out(cpu, save_margins, sweep_share, &task);
    return imex_end_shares(cpu, &chain->links[chain->count - 1]);
}
