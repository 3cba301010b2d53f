#include "kernels/cpu/tile.h"

/* Slices that make the overlap cheap. Each chunk of a variable band pays for one of its own. */
static int64_t slices_for_overlap(const imex_system *system, int64_t overlap) {
    const imex_stage_matrix matrix = imex_stage_matrix_of(system, 0);
    const int64_t slices = IMEX_TILE_PER_REACH * overlap;
    return imex_solves_band(system) && imex_stage_varies(&matrix)
               ? imex_min(slices, IMEX_CHUNK_SLICES) * imex_chunks_of_line(&system->grid)
               : slices;
}

imex_tiling imex_cpu_tiling(const imex_cpu *cpu, int64_t reach) {
    const int64_t width = cpu->system->grid.width, margin = reach + imex_widest_halo(cpu->system);
    const int64_t solved_twice = cpu->system->stiff.kind == IMEX_TERM_CELLS ? margin : reach;
    const int64_t tile = imex_max(
        imex_divide_up(IMEX_TILE_VALUES, width),
        imex_max(slices_for_overlap(cpu->system, solved_twice), reach > 0 ? 2 * margin : 0));
    return (imex_tiling){imex_round_up(tile, cpu->block_slices),
                         width == 1 ? imex_round_up(margin, IMEX_ROW_ALIGNMENT) : margin};
}

bool imex_cpu_fuses(const void *context, const imex_factors *factors) {
    const imex_system *system = ((const imex_cpu *)context)->system;
    return system->grid.width <= IMEX_FUSED_WIDTH &&
           imex_cpu_overlap(&system->grid, factors) <= imex_longest_overlap(&system->grid);
}

void imex_strip_at_walls(imex_strip *strip, const imex_grid *grid, const imex_walls *walls) {
    static const imex_value zeros[IMEX_WIDE_STRIP_LINES];
    const bool is_first = strip->first == 0, is_last = strip->first + strip->count == grid->slices;
    for (int d = 0; d < IMEX_HALF_BAND; d++) {
        const int64_t index = d * grid->width + strip->first_line;
        strip->before[d] = is_first && d < walls->depth ? walls->below + index : zeros;
        strip->after[d] = is_last && d < walls->depth ? walls->above + index : zeros;
    }
}

/* Solves for all of the margin that the solve's reach does not spoil, and no more. */
static bool solve_in_chunks(const imex_cpu *cpu, const imex_factors *factors, int thread,
                            int64_t begin, int64_t end, int64_t margin, const imex_value *rhs,
                            imex_value *solved, const imex_value *const *prefetch) {
    const imex_grid *grid = &cpu->system->grid;
    if (grid->width > 1 || factors->settled == IMEX_UNBOUNDED ||
        (!grid->periodic &&
         (begin - margin < factors->settled || end + margin > grid->slices - IMEX_BOUNDARY_ROWS)))
        return false;
    const int64_t sound = margin - imex_round_up(factors->reach, 2);
    return sound >= imex_widest_halo(cpu->system) &&
           cpu->loops->solve_chunks(factors, rhs - sound, solved - sound, end - begin + 2 * sound,
                                    cpu->workers[thread].strip_scratch, prefetch);
}

/* Chunks factor each line for itself, which many lines of one matrix do not repay. */
static bool solve_in_variable_chunks(const imex_cpu *cpu, const imex_pass *pass,
                                     const imex_stage_matrix *matrix, const imex_strip *strip) {
    if (!imex_stage_varies(matrix) ||
        (!imex_lines_differ(matrix) && matrix->grid->width > IMEX_STRIP_LINES))
        return false;
    const imex_factors *factors = pass->value.factors;
    const bool may_cut = imex_pieces_agree(factors) || pass->f.kind != IMEX_SLOPE_OF_TERM;
    return cpu->loops->solve_variable_chunks(matrix, may_cut ? factors->reach : IMEX_UNBOUNDED,
                                             strip);
}

void imex_solve_range(const imex_cpu *cpu, const imex_pass *pass, int thread, int64_t begin,
                      int64_t end, int64_t margin, const imex_value *rhs, imex_value *solved,
                      const imex_value *const *prefetch) {
    const imex_grid *grid = &cpu->system->grid;
    if (solve_in_chunks(cpu, pass->value.factors, thread, begin, end, margin, rhs, solved,
                        prefetch))
        return;
    const imex_stage_matrix matrix = imex_stage_matrix_of(cpu->system, pass->value.factors->gamma);
    const int64_t first = grid->periodic ? begin - margin : imex_max(begin - margin, 0);
    const int64_t last = grid->periodic ? end + margin : imex_min(end + margin, grid->slices);
    const int64_t width = grid->width, before = (begin - first) * width,
                  after = (last - begin) * width;
    const int most_lines = imex_most_strip_lines(&matrix);
    for (int64_t line = 0; line < width; line += most_lines) {
        imex_strip strip = {.first = first,
                            .count = last - first,
                            .first_line = line,
                            .lines = (int)imex_min(most_lines, width - line),
                            .in = rhs - before + line,
                            .out = solved - before + line,
                            .window_of_ring = grid->periodic,
                            .scratch = cpu->workers[thread].strip_scratch};
        memcpy(strip.prefetch, prefetch, sizeof strip.prefetch);
        imex_strip_at_walls(&strip, grid, &pass->walls);
        if (!solve_in_variable_chunks(cpu, pass, &matrix, &strip))
            cpu->loops->solve_strip(&matrix, pass->value.factors, &strip);
    }
    /* Y has the same wall values as its right-hand side. */
    imex_copy(solved - margin * width, rhs - margin * width, margin * width - before);
    imex_copy(solved + after, rhs + after, (end + margin - last) * width);
}
