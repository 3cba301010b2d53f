/* Banded elimination on a strip of lines, with no storage that grows with their length.
 *
 * Rows whose factors vary are factored as they are met, a buffer at a time. Back-substitution needs
 * them in reverse, so it factors them again from checkpoints. A single constant line varies only
 * near its ends, and hands the rows between to toeplitz.c. */
#include "kernels/cpu/vector.h"

/* Factors lie row after row, as `lines` values of each member of imex_lu_row in turn. The two rows
 * that precede a range are all that is needed to factor it; they are called its seed. */
enum { SCALE, L1, L2, U1, U2, U_SUM, MEMBERS };
_Static_assert(sizeof(imex_lu_row) == MEMBERS * sizeof(double), "one line's rows are imex_lu_row");

typedef struct {
    const imex_stage_matrix *matrix;
    const imex_strip *strip;
    imex_strip_budget budget;
    int64_t row_size;
    double *buffer;             /* a seed, then up to budget.rows rows */
    const imex_value *carry[2]; /* the last two results, nearest first */
    imex_ring *rings;
    imex_lu_row limit;
} sweep;

INLINE imex_lu_row get_row(const double *row, int lines, int line) {
    return (imex_lu_row){row[SCALE * lines + line], row[L1 * lines + line],
                         row[L2 * lines + line],    row[U1 * lines + line],
                         row[U2 * lines + line],    row[U_SUM * lines + line]};
}

INLINE void put_row(double *row, int lines, int line, imex_lu_row value) {
    row[SCALE * lines + line] = value.scale;
    row[L1 * lines + line] = value.l1;
    row[L2 * lines + line] = value.l2;
    row[U1 * lines + line] = value.u1;
    row[U2 * lines + line] = value.u2;
    row[U_SUM * lines + line] = value.u_sum;
}

/* b += weight band, for one row of each line; and the same for the rows' sums, if they are wanted.
 */
INLINE void add_rows(double b[IMEX_BAND][IMEX_STRIP_LINES], double *sums, double weight,
                     const imex_band *band, const imex_grid *grid, int64_t slice,
                     int64_t first_line, int lines) {
    const double *const *diagonals = band->diagonals;
    if (!band->per_value) {
        double row[IMEX_BAND];
        imex_band_row(band, grid, slice, 0, row);
        for (int j = 0; j < IMEX_BAND; j++)
            for (int line = 0; line < lines; line++)
                b[j][line] += weight * row[j];
        for (int line = 0; sums && line < lines; line++)
            sums[line] += weight * imex_row_sum(row);
        return;
    }
    static const double zeros[IMEX_STRIP_LINES];
    const double *entries[IMEX_BAND];
    for (int j = 0; j < IMEX_BAND; j++) {
        entries[j] = diagonals[j] ? diagonals[j] + slice * grid->width + first_line : zeros;
        for (int line = 0; line < lines; line++)
            b[j][line] += weight * entries[j][line];
    }
    for (int line = 0; sums && line < lines; line++) {
        const double row[IMEX_BAND] = {entries[0][line], entries[1][line], entries[2][line],
                                       entries[3][line], entries[4][line]};
        sums[line] += weight * imex_row_sum(row);
    }
}

INLINE void factor_lines(const sweep *s, int64_t begin, int64_t end, double *rows, bool by_sums,
                         int lines) {
    const imex_stage_matrix *matrix = s->matrix;
    const int64_t size = (int64_t)MEMBERS * lines, first_line = s->strip->first_line;
    for (int64_t i = begin; i < end; i++, rows += size) {
        const int64_t slice = imex_wrap(i, matrix->grid->slices);
        double b[IMEX_BAND][IMEX_STRIP_LINES], all_sums[IMEX_STRIP_LINES],
            *sums = by_sums ? all_sums : NULL;
        for (int j = 0; j < IMEX_BAND; j++)
            for (int line = 0; line < lines; line++)
                b[j][line] = all_sums[line] = 0;
        add_rows(b, sums, 1, matrix->mass, matrix->grid, slice, first_line, lines);
        add_rows(b, sums, -matrix->gamma, matrix->stiff, matrix->grid, slice, first_line, lines);
        for (int line = 0; line < lines; line++) {
            const double row[IMEX_BAND] = {b[0][line], b[1][line], b[2][line], b[3][line],
                                           b[4][line]};
            const imex_lu_row one_up = get_row(rows - size, lines, line),
                              two_up = get_row(rows - 2 * size, lines, line);
            put_row(rows, lines, line,
                    by_sums ? imex_factor_by_sum(row, sums[line], one_up, two_up)
                            : imex_factor_row(row, one_up, two_up));
        }
    }
}

/* Entry j of a row of a band that is the same for all lines. */
INLINE double shared_entry(const imex_band *band, const double *stencil, int j, int64_t slice) {
    return band->diagonals[j] ? band->diagonals[j][slice] : stencil[j];
}

/* Factors rows where all lines have one matrix. The rows before are kept in registers, as each row
 * waits for them. */
INLINE void factor_alike(const sweep *s, int64_t begin, int64_t end, double *rows, bool by_sums,
                         int lines) {
    const imex_band *mass = s->matrix->mass, *stiff = s->matrix->stiff;
    const imex_grid grid = *s->matrix->grid;
    const double gamma = s->matrix->gamma, usual_mass = imex_row_sum(mass->stencil);
    const int64_t size = (int64_t)MEMBERS * lines;
    imex_lu_row one_up = get_row(rows - size, lines, 0),
                two_up = get_row(rows - 2 * size, lines, 0);
    for (int64_t i = begin; i < end; i++, rows += size) {
        const int64_t slice = imex_wrap(i, grid.slices);
        const double *mass_stencil = imex_band_stencil(mass, &grid, slice),
                     *stiff_stencil = imex_band_stencil(stiff, &grid, slice);
        const bool is_usual = mass_stencil == mass->stencil && !imex_band_varies(mass);
        double m[IMEX_BAND], a[IMEX_BAND], b[IMEX_BAND];
#pragma GCC unroll 5
        for (int j = 0; j < IMEX_BAND; j++) {
            m[j] = shared_entry(mass, mass_stencil, j, slice);
            a[j] = shared_entry(stiff, stiff_stencil, j, slice);
            b[j] = m[j] - gamma * a[j];
        }
        const imex_lu_row row =
            by_sums ? imex_factor_by_sum(
                          b, (is_usual ? usual_mass : imex_row_sum(m)) - gamma * imex_row_sum(a),
                          one_up, two_up)
                    : imex_factor_row(b, one_up, two_up);
        for (int line = 0; line < lines; line++)
            put_row(rows, lines, line, row);
        two_up = one_up;
        one_up = row;
    }
}

INLINE void eliminate_lines(sweep *s, int64_t begin, int64_t end, const double *rows, int lines) {
    const int64_t width = s->matrix->grid->width;
    const imex_value *one_up = s->carry[0], *two_up = s->carry[1];
    for (int64_t i = begin; i < end; i++, rows += (int64_t)MEMBERS * lines) {
        const imex_value *in = s->strip->in + (i - s->strip->first) * width;
        imex_value *out = s->strip->out + (i - s->strip->first) * width;
#pragma omp simd
        for (int line = 0; line < lines; line++)
            out[line] =
                imex_eliminate(get_row(rows, lines, line), in[line], one_up[line], two_up[line]);
        two_up = one_up;
        one_up = out;
    }
    s->carry[0] = one_up;
    s->carry[1] = two_up;
}

INLINE void substitute_lines(sweep *s, int64_t begin, int64_t end, const double *rows, int lines) {
    const imex_value *one_down = s->carry[0], *two_down = s->carry[1];
    for (int64_t i = end - 1; i >= begin; i--) {
        const double *row = rows + (i - begin) * MEMBERS * lines;
        imex_value *out = s->strip->out + (i - s->strip->first) * s->matrix->grid->width;
#pragma omp simd
        for (int line = 0; line < lines; line++)
            out[line] = imex_substitute(get_row(row, lines, line), out[line], one_down[line],
                                        two_down[line]);
        two_down = one_down;
        one_down = out;
    }
    s->carry[0] = one_down;
    s->carry[1] = two_down;
}

/* Calls a version compiled for one line, for a full strip, or for any number. */
#define FOR_LINES(function, s, ...)                                                                \
    ((s)->strip->lines == 1                  ? function(s, __VA_ARGS__, 1)                         \
     : (s)->strip->lines == IMEX_STRIP_LINES ? function(s, __VA_ARGS__, IMEX_STRIP_LINES)          \
                                             : function(s, __VA_ARGS__, (s)->strip->lines))

/* Factors the range after the seed at the start of `buffer`, and returns its first row. */
static double *factor(const sweep *s, int64_t begin, int64_t end, double *buffer) {
    double *rows = buffer + 2 * s->row_size;
    const bool by_sums = imex_stage_goes_by_sums(s->matrix);
    if (s->matrix->grid->width == 1 || !imex_lines_differ(s->matrix))
        FOR_LINES(factor_alike, s, begin, end, rows, by_sums);
    else if (by_sums)
        FOR_LINES(factor_lines, s, begin, end, rows, true);
    else
        FOR_LINES(factor_lines, s, begin, end, rows, false);
    return rows;
}

static void eliminate(sweep *s, int64_t begin, int64_t end, const double *rows) {
    FOR_LINES(eliminate_lines, s, begin, end, rows);
}

static void substitute(sweep *s, int64_t begin, int64_t end, const double *rows) {
    FOR_LINES(substitute_lines, s, begin, end, rows);
}

static void copy_seed(const sweep *s, double *to, const double *from) {
    memmove(to, from, 2 * (size_t)s->row_size * sizeof *to);
}

static void clear_seed(const sweep *s) {
    for (int k = 0; k < 2; k++)
        for (int line = 0; line < s->strip->lines; line++)
            put_row(s->buffer + k * s->row_size, s->strip->lines, line, imex_wall_row());
}

/* Factors a range of any length for `visit`, if any, and leaves the next seed in the buffer. */
static void walk(sweep *s, int64_t begin, int64_t end,
                 void (*visit)(sweep *s, int64_t begin, int64_t end, const double *rows)) {
    for (int64_t stop; begin < end; begin = stop) {
        stop = imex_min(begin + s->budget.rows, end);
        const double *rows = factor(s, begin, stop, s->buffer);
        if (visit)
            visit(s, begin, stop, rows);
        copy_seed(s, s->buffer, s->buffer + (stop - begin) * s->row_size);
    }
}

/* Back-substitutes a range of any length, whose seed is in the buffer. */
static void unwind(sweep *s, int64_t begin, int64_t end, double *checkpoints) {
    if (end - begin <= s->budget.rows) {
        substitute(s, begin, end, factor(s, begin, end, s->buffer));
        return;
    }
    const int64_t seed_size = 2 * s->row_size;
    const int64_t piece = imex_max(s->budget.rows, imex_divide_up(end - begin, s->budget.fan));
    const int64_t pieces = imex_divide_up(end - begin, piece);
    for (int64_t k = 0; k < pieces; k++) {
        copy_seed(s, checkpoints + k * seed_size, s->buffer);
        if (k + 1 < pieces)
            walk(s, begin + k * piece, begin + (k + 1) * piece, NULL);
    }
    for (int64_t k = pieces - 1; k >= 0; k--) {
        copy_seed(s, s->buffer, checkpoints + k * seed_size);
        unwind(s, begin + k * piece, imex_min(begin + (k + 1) * piece, end),
               checkpoints + s->budget.fan * seed_size);
    }
}

static void turn_round(sweep *s) {
    s->carry[0] = s->strip->after[0];
    s->carry[1] = s->strip->after[1];
}

static void carry_on(sweep *s, const imex_value *last, int64_t count, int64_t direction) {
    if (count > 0) {
        s->carry[1] = count > 1 ? last - direction : s->carry[0];
        s->carry[0] = last;
    }
}

/* The last rows of a settled line. */
typedef struct {
    double rows[(2 + IMEX_BOUNDARY_ROWS) * MEMBERS];
} tail_buffer;

static const double *factor_tail(const sweep *s, const imex_factors *factors, int64_t begin,
                                 int64_t end, tail_buffer *buffer) {
    put_row(buffer->rows, 1, 0, factors->limit);
    put_row(buffer->rows + MEMBERS, 1, 0, factors->limit);
    return factor(s, begin, end, buffer->rows);
}

/* Down and back up a single line, from a row where the limit holds. */
static void solve_settled(sweep *s, const imex_factors *factors, int64_t begin, int64_t end) {
    const imex_strip *strip = s->strip;
    const int64_t far_end = s->matrix->grid->slices - IMEX_BOUNDARY_ROWS;
    const int64_t tail = strip->window_of_ring ? end : imex_min(end, far_end);
    const int64_t count = tail - begin;
    imex_value *out = strip->out + (begin - strip->first);
    tail_buffer buffer;
    const double *tail_rows = factor_tail(s, factors, tail, end, &buffer);

    PER_ISA(toeplitz_forward)
    (factors, strip->in + (begin - strip->first), out, count,
     (double[]){*s->carry[0], *s->carry[1]}, strip->prefetch);
    carry_on(s, out + count - 1, count, 1);
    eliminate(s, tail, end, tail_rows);
    turn_round(s);
    substitute(s, tail, end, tail_rows);
    PER_ISA(toeplitz_backward)
    (factors, out, count, (double[]){*s->carry[0], *s->carry[1]}, strip->prefetch + 2);
    carry_on(s, out, count, -1);
}

/* Finds how the lines' ends depend on their walls. Without `rows` it uses the limit factors. */
static void probe(sweep *s, int64_t begin, int64_t end, const double *rows) {
    const imex_strip *strip = s->strip;
    const int64_t stride = strip->fetch ? strip->lines : s->matrix->grid->width,
                  last = strip->first + strip->count;
    const imex_value *in =
        strip->fetch ? strip->fetch(strip, begin, end) : strip->in + begin * stride;
    const bool by_sums = imex_stage_goes_by_sums(s->matrix), differ = imex_lines_differ(s->matrix);
    double b[IMEX_BAND], sum = 0;
    if (!rows) { /* a single line, whose ring can stay in registers */
        const imex_lu_row limit = s->limit;
        imex_ring ring = *s->rings;
        sum = imex_stage_row(s->matrix, begin, 0, b);
        for (int64_t i = begin; i < end; i++)
            imex_ring_eliminate(&ring, limit, in[i - begin], sum, last - i);
        *s->rings = ring;
        return;
    }
    for (int64_t i = begin; i < end; i++, in += stride)
        for (int line = 0; line < strip->lines; line++) {
            if (by_sums && (differ || line == 0))
                sum = imex_stage_row(s->matrix, i, strip->first_line + line, b);
            imex_ring_eliminate(&s->rings[line],
                                get_row(rows + (i - begin) * s->row_size, strip->lines, line),
                                in[line], sum, last - i);
        }
}

/* `head` is NULL unless factored already. */
static void probe_strip(sweep s, const imex_factors *factors, int64_t varying_end,
                        const double *head, imex_ring *rings) {
    const int64_t begin = s.strip->first, end = begin + s.strip->count;
    s.rings = rings;
    s.limit = factors->limit;
    for (int line = 0; line < s.strip->lines; line++)
        imex_ring_open(&rings[line]);
    if (head) {
        probe(&s, begin, varying_end, head);
    } else {
        walk(&s, begin, varying_end, probe);
        clear_seed(&s);
    }
    if (varying_end == end)
        return;
    const int64_t tail = imex_min(end, s.matrix->grid->slices - IMEX_BOUNDARY_ROWS);
    tail_buffer buffer;
    for (int64_t i = varying_end; i < tail; i += s.budget.rows)
        probe(&s, i, imex_min(i + s.budget.rows, tail), NULL);
    probe(&s, tail, end, factor_tail(&s, factors, tail, end, &buffer));
}

/* Finds the wall values that close each line into a ring. */
static void close_rings(sweep s, const imex_factors *factors, int64_t varying_end,
                        const double *head, imex_strip *strip) {
    imex_ring rings[IMEX_STRIP_LINES] = {0};
    probe_strip(s, factors, varying_end, head, rings);
    for (int line = 0; line < strip->lines; line++) {
        double walls[IMEX_INTERFACE_ROWS];
        imex_ring_close(&rings[line], imex_stage_goes_by_sums(s.matrix), walls);
        strip->before[1][line] = walls[0];
        strip->before[0][line] = walls[1];
        strip->after[0][line] = walls[2];
        strip->after[1][line] = walls[3];
    }
}

void PER_ISA(solve_strip)(const imex_stage_matrix *matrix, const imex_factors *factors,
                          imex_strip *strip) {
    sweep s = {.matrix = matrix,
               .strip = strip,
               .budget = imex_strip_budget_for(matrix->grid),
               .row_size = (int64_t)MEMBERS * strip->lines,
               .buffer = strip->scratch,
               .carry = {strip->before[0], strip->before[1]}};
    const int64_t begin = strip->first, end = begin + strip->count;
    const bool single = matrix->grid->width == 1;
    int64_t varying_end = end;
    if (single && factors->settled != IMEX_UNBOUNDED)
        varying_end = begin == 0 && !strip->window_of_ring ? factors->settled : begin;

    const double *rows = NULL;
    clear_seed(&s);
    if (single && factors->head_stored)
        rows = (const double *)factors->head;
    else if (varying_end - begin <= s.budget.rows)
        rows = factor(&s, begin, varying_end, s.buffer);

    if (strip->interface_rows) {
        probe_strip(s, factors, varying_end, rows, strip->interface_rows);
        return;
    }
    if (matrix->grid->periodic && !strip->window_of_ring)
        close_rings(s, factors, varying_end, rows, strip);

    if (rows)
        eliminate(&s, begin, varying_end, rows);
    else
        walk(&s, begin, varying_end, eliminate);

    if (varying_end < end)
        solve_settled(&s, factors, varying_end, end);
    else
        turn_round(&s);

    if (rows) {
        substitute(&s, begin, varying_end, rows);
    } else {
        clear_seed(&s);
        unwind(&s, begin, varying_end, s.buffer + (2 + s.budget.rows) * s.row_size);
    }
}
