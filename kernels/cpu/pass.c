/* One pass over the grid: solve, stencils and updates, a cache-sized tile at a time.
 *
 * A tile is read with a margin each side, wide enough for the stencils' halo and for the solve's
 * influence to fall below round-off. If the pass overwrites its source, the old values of the
 * margins are carried over from the previous window, and those that belong to other threads are
 * saved before any thread starts. Tiles do not depend on the number of threads, so neither do the
 * results. */
#include "kernels/cpu/cpu.h"

/* A register that the pass reads beyond its tile, if `values` is not NULL. */
typedef struct {
    const double *values;
    bool is_overwritten;
} input;

typedef struct {
    const imex_pass *pass;
    imex_tiling tiling;
    input source, guess;
} job;

static int64_t share_start(const imex_cpu *cpu, const job *task, int share) {
    return imex_share_start(cpu, cpu->part.slices, task->tiling.tile, share);
}

static void save_margins(const imex_cpu *cpu, const void *argument, int share) {
    const job *task = argument;
    const int64_t begin = share_start(cpu, task, share), end = share_start(cpu, task, share + 1);
    const int64_t margin = task->tiling.margin;
    for (int k = 0; k < 2; k++) {
        const input read = k ? task->guess : task->source;
        const imex_window window = k ? cpu->workers[share].guess : cpu->workers[share].source;
        if (read.is_overwritten)
            imex_save_margins(&cpu->system->grid, &task->pass->walls, read.values, begin, end,
                              margin, window);
    }
}

/* Returns the input's old values at slice `begin`, readable for a margin beyond the tile. */
static const double *open_window(const imex_cpu *cpu, const job *task, int share, input read,
                                 imex_window window, int64_t begin, int64_t end) {
    const imex_grid *grid = &cpu->system->grid;
    const int64_t width = grid->width, margin = task->tiling.margin;
    const double *source = read.values + begin * width;
    double *tile = window.values + margin * width;
    if (!read.is_overwritten) {
        if (begin >= margin && end + margin <= grid->slices)
            return source;
        imex_gather(grid, &task->pass->walls, read.values, begin - margin, end + margin,
                    window.values);
        return tile;
    }
    const int64_t size = task->tiling.tile, places = imex_window_places(grid, task->tiling);
    const int64_t index = (begin - share_start(cpu, task, share)) / size,
                  share_end = share_start(cpu, task, share + 1);
    if (index > 0 && index % places == 0)
        imex_copy(window.values, window.values + places * size * width, 2 * margin * width);
    tile += index % places * size * width;
    const int64_t held = index > 0 ? begin + margin : begin,
                  own_end = imex_max(held, imex_min(end + margin, share_end));
    if (own_end > held)
        imex_copy(tile + (held - begin) * width, read.values + held * width,
                  (own_end - held) * width);
    imex_copy(tile + (own_end - begin) * width,
              window.far_margin + imex_max(own_end - share_end, 0) * width,
              (end + margin - own_end) * width);
    return tile;
}

/* What memory will be asked for next: this tile's registers, and the next tile's source. */
static void list_wanted(const job *task, int64_t begin, int64_t end, int64_t slices,
                        const double **wanted) {
    const imex_pass *pass = task->pass;
    static const int slots[IMEX_PREFETCHED] = {0, 2, 1, 3}; /* forward and backward in turn */
    if (end + task->tiling.tile + 3 * task->tiling.margin > slices || begin == 0)
        return;
    int count = 0;
    wanted[slots[count++]] = pass->source + end;
    const double *x = pass->update_count > 0 ? pass->updates[pass->update_count - 1].base : NULL;
    for (int k = pass->update_count; k >= 0 && count < IMEX_PREFETCHED; k--) {
        const double *base =
            k < pass->update_count ? pass->updates[k].base : pass->gauge.error.base;
        if (base && base != pass->source && (k + 1 == pass->update_count || base != x))
            wanted[slots[count++]] = base + begin - IMEX_ROW_ALIGNMENT;
    }
}

/* Returns Y at slice `begin`, or NULL if a cell failed. */
static const double *find_stage_value(const imex_cpu *cpu, const job *task, int share,
                                      int64_t begin, int64_t end, const double *rhs) {
    const imex_pass *pass = task->pass;
    if (pass->solve_first) {
        const double *wanted[IMEX_PREFETCHED] = {0};
        double *solved = cpu->workers[share].solved + task->tiling.margin;
        list_wanted(task, begin, end, cpu->system->grid.slices, wanted);
        imex_solve_range(cpu, pass, share, begin, end, task->tiling.margin, rhs, solved, wanted);
        return solved;
    }
    if (!pass->equation || pass->sirk)
        return rhs;
    const int64_t halo = pass->nonstiff ? pass->nonstiff->halo : 0,
                  before = halo * cpu->system->grid.width;
    const double *guess = task->guess.values ? open_window(cpu, task, share, task->guess,
                                                           cpu->workers[share].guess, begin, end) -
                                                   before
                                             : NULL;
    return imex_solve_cell_window(cpu, pass->equation, share, begin - halo, end + halo,
                                  rhs - before, guess)
               ? cpu->workers[share].solved + before
               : NULL;
}

static void sweep_share(const imex_cpu *cpu, const void *argument, int share) {
    const job *task = argument;
    const int64_t width = cpu->system->grid.width;
    const int64_t share_begin = share_start(cpu, task, share),
                  share_end = share_start(cpu, task, share + 1);
    imex_begin_share(&cpu->workers[share]);
    for (int64_t begin = share_begin, end; begin < share_end; begin = end) {
        end = imex_min(begin + task->tiling.tile, share_end);
        const double *rhs =
            open_window(cpu, task, share, task->source, cpu->workers[share].source, begin, end);
        const double *stage = find_stage_value(cpu, task, share, begin, end, rhs);
        if (!stage)
            return;
        for (int64_t first = begin; first < end; first += cpu->block_slices) {
            const imex_block block = {.first = first,
                                      .count = imex_min(cpu->block_slices, end - first),
                                      .width = width,
                                      .u = stage + (first - begin) * width,
                                      .thread = share,
                                      .follows = first > share_begin};
            if (!imex_update_block(cpu, task->pass, block, first * width,
                                   rhs + (first - begin) * width))
                return;
        }
    }
}

imex_status imex_cpu_pass(void *context, const imex_pass *pass) {
    const imex_cpu *cpu = context;
    const int64_t reach =
        pass->solve_first ? imex_cpu_overlap(&cpu->system->grid, pass->solve_first) : 0;
    job task = {pass,
                imex_cpu_tiling(cpu, reach),
                {pass->source},
                {pass->equation ? pass->equation->guess : NULL}};
    if (!imex_pass_reads_neighbours(pass))
        task.tiling.margin = 0;
    task.source.is_overwritten = task.tiling.margin > 0 && imex_pass_overwrites_source(pass);
    task.guess.is_overwritten = task.tiling.margin > 0 && task.guess.values;
    imex_cpu_share_out(
        cpu, task.source.is_overwritten || task.guess.is_overwritten ? save_margins : NULL,
        sweep_share, &task);
    return imex_end_shares(cpu, pass);
}
