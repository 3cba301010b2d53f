/* Lines that each have their own matrix take a lane each, and are swept a slice at a time. */
#include "kernels/cpu/distinct_rows.h"

#include "kernels/cpu/vector_ring.h"

enum { PREFETCHED_ROWS = 4 };

/* Calls a version compiled for a full strip, or for any number of lines. */
#define FOR_LINES(function, span, ...)                                                             \
    ((span)->strip->lines == IMEX_STRIP_LINES ? function(span, __VA_ARGS__, IMEX_STRIP_LINES)      \
                                              : function(span, __VA_ARGS__, (span)->strip->lines))

/* `count` neighbouring values, with the last repeated to fill the vector. */
INLINE vector load_some(const double *from, int count) {
    if (count >= LANES)
        return load(from);
    vector value;
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++)
        value[lane] = from[lane < count ? lane : count - 1];
    return value;
}

INLINE void store_some(double *to, vector value, int count) {
    if (count >= LANES)
        store(to, value);
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++)
        if (lane < count && count < LANES)
            to[lane] = value[lane];
}

/* One row of a band, for `count` lines from `line` on. */
INLINE void load_band_row(const imex_band *band, const imex_grid *grid, const double *stencil,
                          int64_t slice, int64_t line, int count, vector row[IMEX_BAND]) {
#pragma GCC unroll 5
    for (int j = 0; j < IMEX_BAND; j++)
        row[j] = !band->diagonals[j] ? broadcast(stencil[j])
                 : band->per_value
                     ? load_some(band->diagonals[j] + slice * grid->width + line, count)
                     : broadcast(band->diagonals[j][slice]);
}

/* What later rows need of a factored one. */
INLINE vector_lu_row load_upper(const double *row, int lines, int count) {
    return (vector_lu_row){.u1 = load_some(row + U1 * lines, count),
                           .u2 = load_some(row + U2 * lines, count),
                           .u_sum = load_some(row + U_SUM * lines, count)};
}

/* A strip's rows lie too far apart for the processor to fetch them ahead by itself. */
INLINE void prefetch_row(const double *row, int lines) {
    __builtin_prefetch(row);
    __builtin_prefetch(row + lines / 2);
    __builtin_prefetch(row + lines - 1);
}

INLINE void prefetch_band_row(const imex_band *band, int64_t index, int lines) {
    for (int j = 0; band->per_value && j < IMEX_BAND; j++)
        if (band->diagonals[j])
            prefetch_row(band->diagonals[j] + index, lines);
}

INLINE void factor_lines(const imex_distinct_rows *span, double *rows, bool by_sums, int lines) {
    const imex_band *mass = span->matrix->mass, *stiff = span->matrix->stiff;
    const imex_grid grid = *span->matrix->grid;
    const double gamma = span->matrix->gamma;
    const int64_t size = (int64_t)MEMBERS * lines, first_line = span->strip->first_line;
    for (int64_t i = span->begin; i < span->end; i++, rows += size) {
        const int64_t slice = imex_wrap(i, grid.slices),
                      ahead = imex_min(slice + PREFETCHED_ROWS, grid.slices - 1) * grid.width;
        const double *mass_stencil = imex_band_stencil(mass, &grid, slice),
                     *stiff_stencil = imex_band_stencil(stiff, &grid, slice);
        prefetch_band_row(mass, ahead + first_line, lines);
        prefetch_band_row(stiff, ahead + first_line, lines);
        for (int line = 0; line < lines; line += LANES) {
            const int count = lines % LANES == 0 ? LANES : lines - line;
            vector m[IMEX_BAND], a[IMEX_BAND];
            load_band_row(mass, &grid, mass_stencil, slice, first_line + line, count, m);
            load_band_row(stiff, &grid, stiff_stencil, slice, first_line + line, count, a);
            double *to = rows + line;
            const vector_lu_row row =
                factor_vector_row(m, a, gamma, load_upper(to - size, lines, count),
                                  load_upper(to - 2 * size, lines, count), IMEX_HALF_BAND, by_sums);
            store_some(to + SCALE * lines, row.scale, count);
            store_some(to + L1 * lines, row.l1, count);
            store_some(to + L2 * lines, row.l2, count);
            store_some(to + U1 * lines, row.u1, count);
            store_some(to + U2 * lines, row.u2, count);
            store_some(to + U_SUM * lines, row.u_sum, count);
        }
    }
}

void PER_ISA(factor_distinct)(const imex_distinct_rows *span, double *rows) {
    if (imex_stage_goes_by_sums(span->matrix))
        FOR_LINES(factor_lines, span, rows, true);
    else
        FOR_LINES(factor_lines, span, rows, false);
}

INLINE void sweep_lines(const imex_distinct_rows *span, const imex_value *const carry[2],
                        bool forward, int lines) {
    const imex_strip *strip = span->strip;
    const int64_t width = span->matrix->grid->width, count = span->end - span->begin;
    const imex_value *one_back = carry[0], *two_back = carry[1];
    for (int64_t k = 0; k < count; k++) {
        const int64_t i = forward ? k : count - 1 - k,
                      offset = (span->begin + i - strip->first) * width;
        const double *row = span->rows + i * MEMBERS * lines;
        const imex_value *in = (forward ? strip->in : strip->out) + offset;
        imex_value *out = strip->out + offset;
        if (k + PREFETCHED_ROWS < count)
            prefetch_row(in + PREFETCHED_ROWS * (forward ? width : -width), lines);
#pragma omp simd
        for (int line = 0; line < lines; line++) {
            const imex_lu_row own = get_row(row, lines, line);
            out[line] = forward ? imex_eliminate(own, in[line], one_back[line], two_back[line])
                                : imex_substitute(own, in[line], one_back[line], two_back[line]);
        }
        two_back = one_back;
        one_back = out;
    }
}

void PER_ISA(eliminate_distinct)(const imex_distinct_rows *span, const imex_value *const carry[2]) {
    FOR_LINES(sweep_lines, span, carry, true);
}

void PER_ISA(substitute_distinct)(const imex_distinct_rows *span,
                                  const imex_value *const carry[2]) {
    FOR_LINES(sweep_lines, span, carry, false);
}

/* The sums of one row of M - gamma A, for `count` lines from the strip's `line` on. */
INLINE vector stage_sums(const imex_distinct_rows *span, int64_t slice, int line, int count) {
    const imex_stage_matrix *matrix = span->matrix;
    vector sums[2];
    for (int k = 0; k < 2; k++) {
        const imex_band *band = k ? matrix->stiff : matrix->mass;
        vector row[IMEX_BAND];
        load_band_row(band, matrix->grid, imex_band_stencil(band, matrix->grid, slice), slice,
                      span->strip->first_line + line, count, row);
        sums[k] = vector_row_sum(row, IMEX_HALF_BAND);
    }
    return sums[0] - matrix->gamma * sums[1];
}

void PER_ISA(probe_distinct)(const imex_distinct_rows *span, const imex_value *in, int64_t stride,
                             imex_ring *rings) {
    const int lines = span->strip->lines;
    const bool by_sums = imex_stage_goes_by_sums(span->matrix);
    vector_ring groups[IMEX_STRIP_LINES / LANES];
    for (int line = 0; line < lines; line += LANES)
        groups[line / LANES] = rings_in_lanes(rings + line, lines - line);
    const double *rows = span->rows;
    for (int64_t i = span->begin; i < span->end; i++, in += stride, rows += MEMBERS * lines) {
        if (i + PREFETCHED_ROWS < span->end)
            prefetch_row(in + PREFETCHED_ROWS * stride, lines);
        for (int line = 0; line < lines; line += LANES) {
            const int count = lines - line;
            vector_lu_row row = load_upper(rows + line, lines, count);
            row.scale = load_some(rows + SCALE * lines + line, count);
            row.l1 = load_some(rows + L1 * lines + line, count);
            row.l2 = load_some(rows + L2 * lines + line, count);
            eliminate_vector_ring(&groups[line / LANES], row, load_some(in + line, count),
                                  by_sums ? stage_sums(span, i, line, count) : (vector){0});
        }
    }
    for (int line = 0; line < lines; line++)
        rings[line] = ring_in_lane(&groups[line / LANES], line % LANES);
}
