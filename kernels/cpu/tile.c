/* What is done to a tile, whether by one pass or by a chain of them. */
#include "kernels/cpu/cpu.h"
#include "kernels/traps.h"

void imex_gather(const imex_grid *grid, const imex_walls *walls, const double *values,
                 int64_t begin, int64_t end, double *to) {
    for (int64_t run; begin < end; begin += run, to += run * grid->width) {
        const double *from = imex_find_slice(grid, walls, values, begin);
        if (!from) {
            run = (begin < 0 ? imex_min(end, -walls->depth) : end) - begin;
            memset(to, 0, (size_t)(run * grid->width) * sizeof *to);
            continue;
        }
        const bool at_wall = !grid->periodic && (begin < 0 || begin >= grid->slices);
        run = at_wall ? 1 : imex_min(end - begin, grid->slices - imex_wrap(begin, grid->slices));
        imex_copy(to, from, run * grid->width);
    }
}

void imex_save_margins(const imex_grid *grid, const imex_walls *walls, const double *values,
                       int64_t begin, int64_t end, int64_t margin, imex_window window) {
    imex_gather(grid, walls, values, begin - margin, begin, window.values);
    imex_gather(grid, walls, values, end, end + margin, window.far_margin);
}

/* All of the margin that the solve's reach does not spoil, and no more. */
static bool solve_in_chunks(const imex_cpu *cpu, const imex_factors *factors, int share,
                            int64_t begin, int64_t end, int64_t margin, const double *rhs,
                            double *solved, const double *const *wanted) {
    const imex_grid *grid = &cpu->system->grid;
    if (grid->width > 1 || factors->settled == IMEX_UNBOUNDED ||
        (!grid->periodic &&
         (begin - margin < factors->settled || end + margin > grid->slices - IMEX_BOUNDARY_ROWS)))
        return false;
    const int64_t sound = margin - imex_round_up(factors->reach, 2);
    return sound >= imex_widest_halo(cpu->system) &&
           cpu->loops->solve_chunks(factors, rhs - sound, solved - sound, end - begin + 2 * sound,
                                    cpu->workers[share].strip_scratch, wanted);
}

void imex_solve_range(const imex_cpu *cpu, const imex_pass *pass, int share, int64_t begin,
                      int64_t end, int64_t margin, const double *rhs, double *solved,
                      const double *const *wanted) {
    const imex_grid *grid = &cpu->system->grid;
    if (solve_in_chunks(cpu, pass->solve_first, share, begin, end, margin, rhs, solved, wanted))
        return;
    const imex_stage_matrix matrix = imex_stage_matrix_of(cpu->system, pass->solve_first->gamma);
    const int64_t first = grid->periodic ? begin - margin : imex_max(begin - margin, 0);
    const int64_t last = grid->periodic ? end + margin : imex_min(end + margin, grid->slices);
    const int64_t width = grid->width, before = (begin - first) * width,
                  after = (last - begin) * width;
    for (int64_t line = 0; line < width; line += IMEX_STRIP_LINES) {
        imex_strip strip = {.first = first,
                            .count = last - first,
                            .first_line = line,
                            .lines = (int)imex_min(IMEX_STRIP_LINES, width - line),
                            .in = rhs - before + line,
                            .out = solved - before + line,
                            .window_of_ring = grid->periodic,
                            .scratch = cpu->workers[share].strip_scratch};
        memcpy(strip.wanted, wanted, sizeof strip.wanted);
        imex_strip_at_walls(&strip, grid, &pass->walls);
        cpu->loops->solve_strip(&matrix, pass->solve_first, &strip);
    }
    /* Y has the same wall values as its right-hand side. */
    imex_copy(solved - margin * width, rhs - margin * width, margin * width - before);
    imex_copy(solved + after, rhs + after, (end + margin - last) * width);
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
        imex_block given = *block;
        given.first += grid->origin;
        if (term->kind == IMEX_TERM_CELLS)
            given = in_cells(given, term->species);
        int returned;
        IMEX_WITH_TRAPS(returned = term->on_block(&given, term->user));
        if (returned != 0) {
            worker->returned = returned;
            worker->failed_term = term;
            worker->failed_time = block->t;
            return false;
        }
    }
    return true;
}

bool imex_update_block(const imex_cpu *cpu, const imex_pass *pass, imex_block block, int64_t first,
                       const double *rhs) {
    imex_worker *worker = &cpu->workers[block.thread];
    const int64_t count = block.count * block.width;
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
        imex_copy(pass->solution + first, block.u, count);
    if (pass->update_count > 0)
        cpu->loops->update(pass, &slopes, first, count);
    if (pass->solve_next)
        cpu->loops->solve_diagonal(cpu->system, pass->solve_next->gamma, first, count,
                                   pass->updates[0].out);
    if (pass->gauge.state) {
        const int64_t own_slice = cpu->system->grid.origin + block.first - cpu->part.origin;
        cpu->loops->gauge(&pass->gauge, &slopes, first, count, own_slice * block.width,
                          &worker->sums);
    }
    if (pass->must_be_finite && !cpu->loops->all_finite(pass->must_be_finite + first, count))
        worker->finite = false;
    return true;
}

void imex_begin_share(imex_worker *worker) {
    worker->failed_term = NULL;
    worker->finite = true;
    worker->cells.work = (imex_newton_work){0};
    worker->sums = (imex_error_sums){0};
}

imex_status imex_share_status(const imex_cpu *cpu, const imex_worker *worker,
                              const imex_pass *pass) {
    if (!worker->failed_term)
        return IMEX_OK;
    if (worker->returned == 0)
        return imex_no_convergence(cpu->report, pass->equation, worker->cells.failed_cell);
    return imex_callback_status(cpu->report, worker->returned, worker->failed_term->name,
                                worker->failed_time);
}

imex_status imex_end_shares(const imex_cpu *cpu, const imex_pass *pass) {
    bool finite = true;
    imex_error_sums sums = {0};
    imex_newton_work work = {0};
    for (const imex_worker *worker = cpu->workers; worker < cpu->workers + cpu->threads; worker++) {
        IMEX_TRY(imex_share_status(cpu, worker, pass));
        work = imex_most_work(work, worker->cells.work);
        finite = finite && worker->finite;
        sums.squares += worker->sums.squares;
        sums.largest = fmax(sums.largest, worker->sums.largest);
    }
    if (pass->sums)
        *pass->sums = sums;
    if (pass->work)
        *pass->work = (imex_newton_work){pass->work->iterations + work.iterations,
                                         pass->work->jacobians + work.jacobians,
                                         pass->work->was_noisy || work.was_noisy};
    return finite ? IMEX_OK : imex_not_finite(cpu->report, pass->step);
}
