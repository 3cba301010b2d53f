/* One pass over the grid: solve, stencils and updates, a cache-sized tile at a time.
 *
 * A tile is read with a margin each side, wide enough for the stencils' halo and for the solve's
 * influence to fall below round-off. If the pass overwrites its source, the old values of the near
 * margin are carried over from the previous window, and those that belong to other threads are
 * saved before any thread starts. Tiles do not depend on the number of threads, so neither do the
 * results. */
#include "kernels/cpu/cpu.h"

#include <string.h>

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

static void copy(double *to, const double *from, int64_t values) {
    memmove(to, from, (size_t)values * sizeof *to);
}

/* Copies slices [begin, end) of a register, which may lie beyond the grid. */
static void gather(const imex_grid *grid, const imex_pass *pass, const double *values,
                   int64_t begin, int64_t end, double *to) {
    for (int64_t run; begin < end; begin += run, to += run * grid->width) {
        const double *from = imex_find_slice(grid, &pass->walls, values, begin);
        if (!from) {
            run = (begin < 0 ? imex_min(end, -pass->walls.depth) : end) - begin;
            memset(to, 0, (size_t)(run * grid->width) * sizeof *to);
            continue;
        }
        const bool at_wall = !grid->periodic && (begin < 0 || begin >= grid->slices);
        run = at_wall ? 1 : imex_min(end - begin, grid->slices - imex_wrap(begin, grid->slices));
        copy(to, from, run * grid->width);
    }
}

static int64_t share_start(const imex_cpu *cpu, const job *task, int share) {
    return imex_share_start(cpu, cpu->system->grid.slices, task->tiling.tile, share);
}

static void save_margins(const imex_cpu *cpu, const void *argument, int share) {
    const job *task = argument;
    const int64_t begin = share_start(cpu, task, share), end = share_start(cpu, task, share + 1);
    const int64_t margin = task->tiling.margin;
    for (int k = 0; k < 2; k++) {
        const input read = k ? task->guess : task->source;
        const imex_window window = k ? cpu->workers[share].guess : cpu->workers[share].source;
        if (!read.is_overwritten)
            continue;
        gather(&cpu->system->grid, task->pass, read.values, begin - margin, begin, window.values);
        gather(&cpu->system->grid, task->pass, read.values, end, end + margin, window.far_margin);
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
        gather(grid, task->pass, read.values, begin - margin, end + margin, window.values);
        return tile;
    }
    if (begin > share_start(cpu, task, share))
        copy(window.values, window.values + task->tiling.tile * width, margin * width);
    const int64_t own_end = imex_min(end + margin, share_start(cpu, task, share + 1));
    copy(tile, source, (own_end - begin) * width);
    copy(tile + (own_end - begin) * width, window.far_margin, (end + margin - own_end) * width);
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

/* Returns Y at slice `begin`, right to round-off over the tile and its halo. */
static const double *solve_window(const imex_cpu *cpu, const job *task, int share, int64_t begin,
                                  int64_t end, const double *rhs) {
    const imex_grid *grid = &cpu->system->grid;
    const imex_pass *pass = task->pass;
    const int64_t margin = task->tiling.margin;
    const int64_t first = grid->periodic ? begin - margin : imex_max(begin - margin, 0);
    const int64_t last = grid->periodic ? end + margin : imex_min(end + margin, grid->slices);
    double *solved = cpu->workers[share].solved + margin;
    imex_strip strip = {.first = first,
                        .count = last - first,
                        .lines = 1,
                        .in = rhs + (first - begin),
                        .out = solved + (first - begin),
                        .window_of_ring = grid->periodic,
                        .scratch = cpu->workers[share].strip_scratch};
    imex_strip_at_walls(&strip, grid, &pass->walls);
    list_wanted(task, begin, end, grid->slices, strip.wanted);
    const imex_stage_matrix matrix = imex_stage_matrix_of(cpu->system, pass->solve_first->gamma);
    cpu->loops->solve_strip(&matrix, pass->solve_first, &strip);
    /* Y has the same wall values as the window. */
    copy(solved - margin, rhs - margin, first - (begin - margin));
    copy(solved + (last - begin), rhs + (last - begin), end + margin - last);
    return solved;
}

static imex_block in_cells(imex_block block, int species) {
    const int64_t cells = block.width / species;
    return (imex_block){block.t, block.first * cells, block.count * cells, species,
                        block.u, block.out,           block.thread};
}

static bool evaluate(const imex_cpu *cpu, const imex_term *term, const imex_block *block) {
    const imex_grid *grid = &cpu->system->grid;
    imex_worker *worker = &cpu->workers[block->thread];
    if (term->kind == IMEX_TERM_BAND) {
        cpu->loops->multiply_band(&term->band, grid, block);
    } else if (term->kind == IMEX_TERM_DIAGONAL) {
        cpu->loops->multiply_diagonal(term, block->first * grid->width, block->count * grid->width,
                                      block->u, block->out);
    } else {
        const imex_block given =
            term->kind == IMEX_TERM_CELLS ? in_cells(*block, term->species) : *block;
        const int returned = term->on_block(&given, term->user);
        if (returned != 0) {
            worker->returned = returned;
            worker->failed_term = term;
            return false;
        }
    }
    return true;
}

/* `block` has Y for its input. */
static bool update_block(const imex_cpu *cpu, const imex_pass *pass, imex_block block,
                         const double *rhs) {
    imex_worker *worker = &cpu->workers[block.thread];
    const int64_t width = cpu->system->grid.width;
    const int64_t first = block.first * width, count = block.count * width;
    imex_slopes slopes = {.f_plus = pass->stored_f ? pass->stored_f + first : NULL,
                          .g = pass->stored_g ? pass->stored_g + first : NULL};
    if (pass->recover_f) {
        slopes.f_plus = block.u;
        slopes.f_minus = rhs;
    } else if (pass->matrix) {
        block.t = pass->t_im;
        slopes.f_plus = block.out = worker->f;
        if (!evaluate(cpu, pass->matrix, &block))
            return false;
    }
    if (pass->nonstiff) {
        block.t = pass->t_ex;
        slopes.g = block.out = worker->g;
        if (!evaluate(cpu, pass->nonstiff, &block))
            return false;
    }
    if (pass->sirk)
        return imex_sirk_block(cpu, pass, &block, slopes.g);
    if (pass->solution)
        copy(pass->solution + first, block.u, count);
    if (pass->update_count > 0)
        cpu->loops->update(pass, &slopes, first, count);
    if (pass->solve_next)
        cpu->loops->solve_diagonal(cpu->system, pass->solve_next->gamma, first, count,
                                   pass->updates[0].out);
    if (pass->gauge.state)
        cpu->loops->gauge(&pass->gauge, &slopes, first, count, &worker->sums);
    if (pass->must_be_finite && !cpu->loops->all_finite(pass->must_be_finite + first, count))
        worker->finite = false;
    return true;
}

/* Returns Y at slice `begin`, or NULL if a cell failed. */
static const double *find_stage_value(const imex_cpu *cpu, const job *task, int share,
                                      int64_t begin, int64_t end, const double *rhs) {
    const imex_pass *pass = task->pass;
    if (!pass->equation || pass->sirk)
        return pass->solve_first ? solve_window(cpu, task, share, begin, end, rhs) : rhs;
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
    cpu->workers[share].failed_term = NULL;
    cpu->workers[share].finite = true;
    cpu->workers[share].cells.work = (imex_newton_work){0};
    cpu->workers[share].sums = (imex_error_sums){0};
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
            if (!update_block(cpu, task->pass, block, rhs + (first - begin) * width))
                return;
        }
    }
}

static imex_status failure_of(const imex_cpu *cpu, const imex_pass *pass,
                              const imex_worker *worker) {
    if (worker->returned == 0)
        return imex_no_convergence(cpu->report, pass->equation, worker->cells.failed_cell);
    const double t = worker->failed_term == pass->nonstiff ? pass->t_ex
                     : pass->equation                      ? pass->equation->t
                                                           : pass->t_im;
    return imex_callback_status(cpu->report, worker->returned, worker->failed_term->name, t);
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

    bool finite = true;
    imex_error_sums sums = {0};
    imex_newton_work work = {0};
    for (int share = 0; share < cpu->threads; share++) {
        const imex_worker *worker = &cpu->workers[share];
        if (worker->failed_term)
            return failure_of(cpu, pass, worker);
        work = imex_most_work(work, worker->cells.work);
        finite = finite && worker->finite;
        sums.squares += worker->sums.squares;
        sums.largest = fmax(sums.largest, worker->sums.largest);
    }
    if (pass->sums)
        *pass->sums = sums;
    if (pass->work)
        *pass->work = (imex_newton_work){pass->work->iterations + work.iterations,
                                         pass->work->jacobians + work.jacobians};
    return finite ? IMEX_OK : imex_not_finite(cpu->report, pass->step);
}
