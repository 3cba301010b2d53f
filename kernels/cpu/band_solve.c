/* Banded elimination on a strip of lines, with no storage that grows with their length.
 *
 * Rows whose factors vary are factored as they are met, a buffer at a time. Back-substitution needs
 * them in reverse, so it factors them again from checkpoints. Lines of one matrix share one row of
 * factors, which shared_rows.c applies; others go to distinct_rows.c. A constant band varies only
 * near its ends, and a single line hands the rows between to toeplitz.c. */
#include "kernels/cpu/distinct_rows.h"
#include "kernels/cpu/shared_ring.h"
#include "kernels/cpu/shared_rows.h"

typedef struct {
    const imex_stage_matrix *matrix;
    const imex_factors *factors;
    const imex_strip *strip;
    imex_strip_budget budget;
    bool shares_factors;
    int factor_lines;    /* 1 if the lines share their factors */
    int64_t varying_end; /* the limit row holds from here, if the strip goes further */
    int64_t row_size;
    double *buffer;                /* a seed, then up to budget.rows rows */
    const imex_value *carry[2];    /* the last two results, nearest first */
    const imex_value *after[2];    /* the results beyond the strip's last row */
    imex_ring *rings;              /* while probing: one for each line */
    imex_shared_ring *shared_ring; /* replaces the rings if a batch shares its factors */
} sweep;

/* Entry j of a row of a band that is the same for all lines. */
INLINE double shared_entry(const imex_band *band, const double *stencil, int j, int64_t slice) {
    return band->diagonals[j] ? band->diagonals[j][slice] : stencil[j];
}

/* Factors rows where all lines have one matrix. The rows before are kept in registers, as each row
 * waits for them. */
INLINE void factor_alike(const sweep *s, int64_t begin, int64_t end, double *rows, bool by_sums) {
    const imex_band *mass = s->matrix->mass, *stiff = s->matrix->stiff;
    const imex_grid grid = *s->matrix->grid;
    const double gamma = s->matrix->gamma, usual_mass = imex_row_sum(mass->stencil);
    imex_lu_row one_up = get_row(rows - MEMBERS, 1, 0), two_up = get_row(rows - 2 * MEMBERS, 1, 0);
    for (int64_t i = begin; i < end; i++, rows += MEMBERS) {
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
        put_row(rows, 1, 0, row);
        two_up = one_up;
        one_up = row;
    }
}

/* Factors the range after the seed at the start of `buffer`, and returns its first row. */
static double *factor(const sweep *s, int64_t begin, int64_t end, double *buffer) {
    double *rows = buffer + 2 * s->row_size;
    const imex_distinct_rows span = {s->matrix, s->strip, begin, end, rows};
    if (s->shares_factors)
        factor_alike(s, begin, end, rows, imex_stage_goes_by_sums(s->matrix));
    else
        PER_ISA(factor_distinct)(&span, rows);
    return rows;
}

/* After `count` results that end at `last`, and lie `stride` apart. */
static void carry_on(sweep *s, const imex_value *last, int64_t count, int64_t stride) {
    if (count > 0) {
        s->carry[1] = count > 1 ? last - stride : s->carry[0];
        s->carry[0] = last;
    }
}

/* Rows [begin, end) of lines that share their factors. Without `rows`, those are the limit. */
static imex_shared_rows shared_span(const sweep *s, int64_t begin, int64_t end, const double *rows,
                                    const imex_value *in) {
    return (imex_shared_rows){rows ? (const imex_lu_row *)rows : &s->factors->limit,
                              !rows,
                              end - begin,
                              s->matrix->grid->width,
                              s->strip->lines,
                              in};
}

/* Without `rows`, these two use the limit row. */
static void eliminate(sweep *s, int64_t begin, int64_t end, const double *rows) {
    const imex_strip *strip = s->strip;
    const int64_t width = s->matrix->grid->width, offset = (begin - strip->first) * width;
    imex_value *out = strip->out + offset;
    if (!s->shares_factors) {
        const imex_distinct_rows span = {s->matrix, strip, begin, end, rows};
        PER_ISA(eliminate_distinct)(&span, s->carry);
    } else if (rows || width > 1) {
        const imex_shared_rows span = shared_span(s, begin, end, rows, strip->in + offset);
        PER_ISA(eliminate_shared)(&span, s->carry, out);
    } else {
        const double carry[] = {*s->carry[0], *s->carry[1]};
        const imex_value *in = strip->in + offset;
        PER_ISA(toeplitz_forward)(s->factors, in, out, end - begin, carry, strip->prefetch);
    }
    carry_on(s, out + imex_max(end - begin - 1, 0) * width, end - begin, width);
}

static void substitute(sweep *s, int64_t begin, int64_t end, const double *rows) {
    const imex_strip *strip = s->strip;
    const int64_t width = s->matrix->grid->width;
    imex_value *out = strip->out + (begin - strip->first) * width;
    if (!s->shares_factors) {
        const imex_distinct_rows span = {s->matrix, strip, begin, end, rows};
        PER_ISA(substitute_distinct)(&span, s->carry);
    } else if (rows || width > 1) {
        const imex_shared_rows span = shared_span(s, begin, end, rows, out);
        PER_ISA(substitute_shared)(&span, s->carry, out);
    } else {
        const double carry[] = {*s->carry[0], *s->carry[1]};
        PER_ISA(toeplitz_backward)(s->factors, out, end - begin, carry, strip->prefetch + 2);
    }
    carry_on(s, out, end - begin, -width);
}

static void copy_seed(const sweep *s, double *to, const double *from) {
    memmove(to, from, 2 * (size_t)s->row_size * sizeof *to);
}

static void clear_seed(const sweep *s) {
    for (int k = 0; k < 2; k++)
        for (int line = 0; line < s->factor_lines; line++)
            put_row(s->buffer + k * s->row_size, s->factor_lines, line, imex_wall_row());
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

static void turn_round(sweep *s) {
    s->carry[0] = s->after[0];
    s->carry[1] = s->after[1];
}

/* The last rows of a settled line. */
typedef struct {
    double rows[(2 + IMEX_BOUNDARY_ROWS) * MEMBERS];
} tail_buffer;

static const double *factor_tail(const sweep *s, int64_t begin, int64_t end, tail_buffer *buffer) {
    put_row(buffer->rows, 1, 0, s->factors->limit);
    put_row(buffer->rows + MEMBERS, 1, 0, s->factors->limit);
    return factor(s, begin, end, buffer->rows);
}

/* Down and back up, from a row where the limit holds. */
static void solve_settled(sweep *s, int64_t begin, int64_t end) {
    const int64_t far_end = s->matrix->grid->slices - IMEX_BOUNDARY_ROWS;
    const int64_t tail = s->strip->window_of_ring ? end : imex_min(end, far_end);
    tail_buffer buffer;
    const double *tail_rows = factor_tail(s, tail, end, &buffer);
    eliminate(s, begin, tail, NULL);
    eliminate(s, tail, end, tail_rows);
    turn_round(s);
    substitute(s, tail, end, tail_rows);
    substitute(s, begin, tail, NULL);
}

/* Down from `begin` to the strip's end and back, given the factors of the varying rows on the way.
 */
static void solve_from(sweep *s, int64_t begin, const double *rows) {
    const int64_t end = s->strip->first + s->strip->count;
    eliminate(s, begin, s->varying_end, rows);
    if (s->varying_end < end)
        solve_settled(s, s->varying_end, end);
    else
        turn_round(s);
    substitute(s, begin, s->varying_end, rows);
}

/* Back-substitutes a range of any length, whose seed is in the buffer. If the range is the last of
 * the varying rows, it is first eliminated, while its checkpoints are being found. */
static void unwind(sweep *s, int64_t begin, int64_t end, double *checkpoints) {
    const bool is_last = end == s->varying_end;
    if (end - begin <= s->budget.rows) {
        const double *rows = factor(s, begin, end, s->buffer);
        if (is_last)
            solve_from(s, begin, rows);
        else
            substitute(s, begin, end, rows);
        return;
    }
    const int64_t seed_size = 2 * s->row_size;
    const int64_t piece = imex_max(s->budget.rows, imex_divide_up(end - begin, s->budget.fan));
    const int64_t pieces = imex_divide_up(end - begin, piece);
    for (int64_t k = 0; k < pieces; k++) {
        copy_seed(s, checkpoints + k * seed_size, s->buffer);
        if (k + 1 < pieces)
            walk(s, begin + k * piece, begin + (k + 1) * piece, is_last ? eliminate : NULL);
    }
    for (int64_t k = pieces - 1; k >= 0; k--) {
        copy_seed(s, s->buffer, checkpoints + k * seed_size);
        unwind(s, begin + k * piece, imex_min(begin + (k + 1) * piece, end),
               checkpoints + s->budget.fan * seed_size);
    }
}

/* Finds how the lines' ends depend on their walls. Without `rows` it uses the limit factors. */
static void probe(sweep *s, int64_t begin, int64_t end, const double *rows) {
    const imex_strip *strip = s->strip;
    const int64_t stride = strip->fetch ? strip->lines : s->matrix->grid->width,
                  last = strip->first + strip->count;
    const imex_value *in =
        strip->fetch ? strip->fetch(strip, begin, end) : strip->in + begin * stride;
    const bool by_sums = imex_stage_goes_by_sums(s->matrix);
    const imex_lu_row limit = s->factors->limit;
    double b[IMEX_BAND], sum = rows ? 0 : imex_stage_row(s->matrix, begin, 0, b);
    if (!rows && !s->shared_ring) { /* a single line, whose ring can stay in registers */
        imex_ring ring = *s->rings;
        for (int64_t i = begin; i < end; i++)
            imex_ring_eliminate(&ring, limit, in[i - begin], sum, last - i);
        *s->rings = ring;
        return;
    }
    int64_t next = begin;
    if (!s->shares_factors && begin < last - 2) {
        next = imex_min(end, last - 2);
        const imex_distinct_rows span = {s->matrix, strip, begin, next, rows};
        PER_ISA(probe_distinct)(&span, in, stride, s->rings);
        in += (next - begin) * stride;
    }
    for (int64_t i = next; i < end; i++, in += stride)
        for (int line = 0; line < s->factor_lines; line++) {
            const imex_lu_row row =
                rows ? get_row(rows + (i - begin) * s->row_size, s->factor_lines, line) : limit;
            if (by_sums && rows)
                sum = imex_stage_row(s->matrix, i, strip->first_line + line, b);
            if (s->shared_ring)
                imex_shared_ring_eliminate(s->shared_ring, row, in, strip->lines, sum, last - i);
            else
                imex_ring_eliminate(&s->rings[line], row, in[line], sum, last - i);
        }
}

/* `head` is NULL unless factored already. */
static void probe_strip(sweep *s, const double *head) {
    const int64_t begin = s->strip->first, end = begin + s->strip->count;
    if (head) {
        probe(s, begin, s->varying_end, head);
    } else {
        walk(s, begin, s->varying_end, probe);
        clear_seed(s);
    }
    if (s->varying_end == end)
        return;
    const int64_t tail = imex_min(end, s->matrix->grid->slices - IMEX_BOUNDARY_ROWS);
    tail_buffer buffer;
    for (int64_t i = s->varying_end; i < tail; i += s->budget.rows)
        probe(s, i, imex_min(i + s->budget.rows, tail), NULL);
    probe(s, tail, end, factor_tail(s, tail, end, &buffer));
}

/* y[-2], y[-1], y[n] and y[n+1] of each line. */
typedef imex_value ring_walls[IMEX_INTERFACE_ROWS][IMEX_WIDE_STRIP_LINES];

/* Finds the strip's interface rows if it asks for them, and otherwise the walls that close each
 * line into a ring. */
static void find_rings(sweep s, const double *head, ring_walls walls) {
    const imex_strip *strip = s.strip;
    imex_ring rings[IMEX_STRIP_LINES];
    imex_shared_ring shared;
    s.rings = rings;
    s.shared_ring = s.shares_factors && s.matrix->grid->width > 1 ? &shared : NULL;
    imex_shared_ring_open(&shared, strip->lines);
    for (int line = 0; line < s.factor_lines; line++)
        imex_ring_open(&rings[line]);
    probe_strip(&s, head);
    for (int line = 0; line < strip->lines; line++) {
        imex_ring ring = s.shared_ring ? imex_ring_of_line(&shared, line) : rings[line];
        if (strip->interface_rows) {
            strip->interface_rows[line] = ring;
            continue;
        }
        double closing[IMEX_INTERFACE_ROWS];
        imex_ring_close(&ring, imex_stage_goes_by_sums(s.matrix), closing);
        for (int k = 0; k < IMEX_INTERFACE_ROWS; k++)
            walls[k][line] = closing[k];
    }
}

static sweep sweep_of(const imex_stage_matrix *matrix, const imex_factors *factors,
                      const imex_strip *strip) {
    sweep s = {.matrix = matrix,
               .factors = factors,
               .strip = strip,
               .budget = imex_strip_budget_for(matrix->grid),
               .shares_factors = imex_lines_share_factors(matrix),
               .varying_end = strip->first + strip->count,
               .buffer = strip->scratch,
               .carry = {strip->before[0], strip->before[1]},
               .after = {strip->after[0], strip->after[1]}};
    s.factor_lines = s.shares_factors ? 1 : strip->lines;
    s.row_size = (int64_t)MEMBERS * s.factor_lines;
    if (s.shares_factors) /* the other lines' scratch holds more checkpoints */
        s.budget.fan *= imex_min(matrix->grid->width, IMEX_STRIP_LINES);
    if (factors->settled != IMEX_UNBOUNDED)
        s.varying_end =
            strip->first == 0 && !strip->window_of_ring ? factors->settled : strip->first;
    return s;
}

static void solve(sweep s) {
    const imex_strip *strip = s.strip;
    const bool is_held = s.factors->head_stored || s.varying_end - strip->first <= s.budget.rows;
    const double *head = NULL;
    clear_seed(&s);
    if (s.factors->head_stored)
        head = (const double *)s.factors->head;
    else if (is_held)
        head = factor(&s, strip->first, s.varying_end, s.buffer);

    ring_walls walls;
    if (strip->interface_rows || (s.matrix->grid->periodic && !strip->window_of_ring)) {
        find_rings(s, head, walls);
        if (strip->interface_rows)
            return;
        for (int d = 0; d < IMEX_HALF_BAND; d++) {
            s.carry[d] = walls[1 - d];
            s.after[d] = walls[2 + d];
        }
    }
    if (is_held)
        solve_from(&s, strip->first, head);
    else
        unwind(&s, strip->first, s.varying_end, s.buffer + (2 + s.budget.rows) * s.row_size);
}

/* A single line flushes subnormal numbers where its factors have settled. */
void PER_ISA(solve_strip)(const imex_stage_matrix *matrix, const imex_factors *factors,
                          const imex_strip *strip) {
    if (matrix->grid->width == 1) {
        solve(sweep_of(matrix, factors, strip));
        return;
    }
    const unsigned mode = flush_subnormals();
    solve(sweep_of(matrix, factors, strip));
    restore_subnormals(mode);
}
