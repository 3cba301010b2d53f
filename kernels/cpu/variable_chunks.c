/* A solve with a variable band on a few lines, with distant chunks of them sharing the lanes.
 *
 * Each row's factors wait for a division in the row before, so one line leaves the processor idle.
 * Here IMEX_CHUNK_LANES eliminations run side by side, each on one chunk of one line. A chunk is
 * solved between zero walls, as a tile is, and overlaps its neighbours by a reach each way. Every
 * row is factored once: the scratch keeps w, u1 and u2 for the way back. */
#include "kernels/cpu/vector_rows.h"

enum { SLOTS = IMEX_CHUNK_LANES, GROUPS = SLOTS / LANES, PREFETCHED_ROWS = 32 };

/* How the lanes of each vector lie in an array. */
typedef enum { SCATTERED, ADJACENT, AT_ONE_PLACE } lane_layout;

/* Chunk k is `length` rows from row k `spacing` of the strip. A slot is a lane of one of the GROUPS
 * vectors, and takes one chunk of one line. */
typedef struct {
    const imex_stage_matrix *matrix;
    const imex_strip *strip;
    int64_t chunks, spacing, length, overlap;
    int half_width;
    int64_t chunk[SLOTS], line[SLOTS];
    int64_t offset[SLOTS]; /* of each slot's first row, in the strip's `in` and `out` */
    lane_layout layout;    /* of those */
} plan;

/* The last two rows of each slot, nearest first. */
typedef struct {
    vector_lu_row rows[2][GROUPS];
    vector w[2][GROUPS];
} front;

/* Where the entries of M and A come from. */
typedef enum {
    ONLY_A_VARIES, /* and has all the diagonals */
    EITHER_VARIES,
    ROW_BY_ROW /* near the grid's ends, which may have special rows */
} entry_source;

/* A band, and where in its diagonals each slot's present row lies. */
typedef struct {
    const double *diagonals[IMEX_BAND];
    double stencil[IMEX_BAND];
    int64_t index[SLOTS], stride;
    lane_layout layout;
} band_cursor;

typedef struct {
    band_cursor mass, stiff;
} cursors;

INLINE vector gather(const double *from, const int64_t index[LANES], lane_layout layout) {
    if (layout != SCATTERED)
        return layout == ADJACENT ? load(from + index[0]) : broadcast(from[index[0]]);
    vector value;
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++)
        value[lane] = from[index[lane]];
    return value;
}

/* Stores the first `count` lanes, or all. */
INLINE void scatter(imex_value *to, const int64_t index[LANES], lane_layout layout, vector value,
                    int count) {
    if (layout == ADJACENT && count >= LANES) {
        store(to + index[0], value);
        return;
    }
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++)
        if (lane < count)
            to[index[lane]] = value[lane];
}

/* The slots' values beyond one end of their chunks, which are zero but for chunk `at_wall`. */
static void take_walls(const plan *p, const imex_value *const walls[2], int64_t at_wall,
                       vector values[2][GROUPS]) {
    imex_value taken[2][SLOTS];
    for (int d = 0; d < 2; d++)
        for (int slot = 0; slot < SLOTS; slot++)
            taken[d][slot] = p->chunk[slot] == at_wall ? walls[d][p->line[slot]] : 0;
    memcpy(values, taken, sizeof taken);
}

static int64_t slice_of(const plan *p, int slot, int64_t row) {
    return imex_wrap(p->strip->first + p->chunk[slot] * p->spacing + row, p->matrix->grid->slices);
}

/* How many rows from `row` on keep clear of the grid's ends in every slot. */
static int64_t interior_rows(const plan *p, int64_t row) {
    const imex_grid *grid = p->matrix->grid;
    int64_t count = p->length - row;
    for (int slot = 0; slot < SLOTS; slot++) {
        const int64_t slice = slice_of(p, slot, row);
        if (imex_is_boundary_row(grid, slice))
            return 0;
        count = imex_min(count, grid->slices - IMEX_BOUNDARY_ROWS - slice);
    }
    return count;
}

static band_cursor cursor_at(const plan *p, const imex_band *band, int64_t row) {
    band_cursor cursor;
    cursor.layout = p->layout == ADJACENT && !band->per_value ? AT_ONE_PLACE : p->layout;
    cursor.stride = band->per_value ? p->matrix->grid->width : 1;
    for (int j = 0; j < IMEX_BAND; j++) {
        cursor.diagonals[j] = band->diagonals[j];
        cursor.stencil[j] = band->stencil[j];
    }
    for (int slot = 0; slot < SLOTS; slot++)
        cursor.index[slot] = slice_of(p, slot, row) * cursor.stride +
                             (band->per_value ? p->strip->first_line + p->line[slot] : 0);
    return cursor;
}

/* A group's row of a band, `ahead` rows after the cursor. */
INLINE void read_row(const band_cursor *cursor, int group, int64_t ahead, int half_width,
                     bool may_vary, bool may_be_constant, vector row[IMEX_BAND]) {
#pragma GCC unroll 5
    for (int j = 0; j < IMEX_BAND; j++) {
        const bool is_in_band =
            j >= IMEX_HALF_BAND - half_width && j <= IMEX_HALF_BAND + half_width;
        row[j] = is_in_band && may_vary && (!may_be_constant || cursor->diagonals[j])
                     ? gather(cursor->diagonals[j] + ahead * cursor->stride,
                              cursor->index + group * LANES, cursor->layout)
                     : broadcast(cursor->stencil[j]);
    }
}

/* The chunks read more streams than the processor follows by itself. Between them they use a cache
 * line of each diagonal in a row, so one chunk a row is fetched for. */
INLINE void prefetch_row(const band_cursor *cursor, int64_t slot, int64_t ahead, int half_width) {
#pragma GCC unroll 5
    for (int j = IMEX_HALF_BAND - half_width; j <= IMEX_HALF_BAND + half_width; j++)
        if (cursor->diagonals[j])
            __builtin_prefetch(cursor->diagonals[j] + cursor->index[slot] + ahead * cursor->stride);
}

static void read_any_row(const plan *p, const imex_band *band, int group, int64_t i,
                         vector row[IMEX_BAND]) {
    for (int lane = 0; lane < LANES; lane++) {
        const int slot = group * LANES + lane;
        double entries[IMEX_BAND];
        imex_band_row(band, p->matrix->grid, slice_of(p, slot, i),
                      p->strip->first_line + p->line[slot], entries);
        for (int j = 0; j < IMEX_BAND; j++)
            row[j][lane] = entries[j];
    }
}

/* A group's w, u1 and, in a band of half width 2, u2. */
INLINE vector *kept_row(double *scratch, int64_t i, int group, int half_width) {
    return (vector *)scratch + (i * GROUPS + group) * (1 + half_width);
}

/* Factors and eliminates rows [begin, end) of each chunk. */
INLINE void eliminate_rows(const plan *given, const cursors *at_begin, front *reached,
                           int64_t begin, int64_t end, entry_source source, int half_width,
                           bool by_sums) {
    const plan p = *given; /* copies, which the stores cannot alias */
    front last = *reached;
    const band_cursor mass = at_begin->mass, stiff = at_begin->stiff;
    const double gamma = p.matrix->gamma;
    const int64_t width = p.matrix->grid->width;
    const imex_value *in = p.strip->in;
    double *scratch = p.strip->scratch;
    for (int64_t i = begin; i < end; i++) {
        if (i + PREFETCHED_ROWS < end) /* the number of chunks is a power of two */
            prefetch_row(&stiff, (i & (p.chunks - 1)) * width, i - begin + PREFETCHED_ROWS,
                         half_width);
#pragma GCC unroll 4
        for (int g = 0; g < GROUPS; g++) {
            vector m[IMEX_BAND], a[IMEX_BAND];
            if (source == ROW_BY_ROW) {
                read_any_row(given, p.matrix->mass, g, i, m);
                read_any_row(given, p.matrix->stiff, g, i, a);
            } else {
                read_row(&mass, g, i - begin, half_width, source == EITHER_VARIES, true, m);
                read_row(&stiff, g, i - begin, half_width, true, source == EITHER_VARIES, a);
            }
            const vector_lu_row row = factor_vector_row(m, a, gamma, last.rows[0][g],
                                                        last.rows[1][g], half_width, by_sums);
            const vector r = row.scale * gather(in + i * width, p.offset + g * LANES, p.layout);
            const vector w =
                (half_width > 1 ? r - row.l2 * last.w[1][g] : r) - row.l1 * last.w[0][g];
            vector *kept = kept_row(scratch, i, g, half_width);
            kept[0] = w;
            kept[1] = row.u1;
            if (half_width > 1) {
                kept[2] = row.u2;
                last.rows[1][g] = last.rows[0][g];
                last.w[1][g] = last.w[0][g];
            }
            last.rows[0][g].u1 = row.u1;
            last.rows[0][g].u2 = row.u2;
            last.rows[0][g].u_sum = row.u_sum;
            last.w[0][g] = w;
        }
    }
    *reached = last;
}

/* Calls a version compiled for the half width, and for whether the factors go by sums. */
#define FOR_BAND(p, by_sums, ...)                                                                  \
    ((p)->half_width == 1 ? ((by_sums) ? eliminate_rows(p, __VA_ARGS__, 1, true)                   \
                                       : eliminate_rows(p, __VA_ARGS__, 1, false))                 \
                          : ((by_sums) ? eliminate_rows(p, __VA_ARGS__, 2, true)                   \
                                       : eliminate_rows(p, __VA_ARGS__, 2, false)))

static void eliminate(const plan *p) {
    const bool by_sums = imex_stage_goes_by_sums(p->matrix),
               only_a_varies = !imex_band_varies(p->matrix->mass) &&
                               p->matrix->stiff->half_width == p->half_width;
    front last;
    for (int g = 0; g < GROUPS; g++)
        last.rows[0][g] = last.rows[1][g] = vector_wall_row();
    take_walls(p, p->strip->before, 0, last.w);
    for (int64_t begin = 0, end; begin < p->length; begin = end) {
        const int64_t interior = interior_rows(p, begin);
        end = begin + imex_max(interior, 1);
        const cursors at = {cursor_at(p, p->matrix->mass, begin),
                            cursor_at(p, p->matrix->stiff, begin)};
        if (interior == 0)
            eliminate_rows(p, &at, &last, begin, end, ROW_BY_ROW, p->half_width, by_sums);
        else if (only_a_varies)
            FOR_BAND(p, by_sums, &at, &last, begin, end, ONLY_A_VARIES);
        else
            FOR_BAND(p, by_sums, &at, &last, begin, end, EITHER_VARIES);
    }
}

/* Back-substitutes rows [begin, end) of each chunk, and stores the results of the first `slots`. */
INLINE void substitute_rows(const plan *given, vector reached[2][GROUPS], int64_t begin,
                            int64_t end, int slots, int half_width) {
    const plan p = *given;
    const int64_t width = p.matrix->grid->width;
    double *scratch = p.strip->scratch;
    imex_value *out = p.strip->out;
    vector y[2][GROUPS];
    memcpy(y, reached, sizeof y);
    for (int64_t i = end - 1; i >= begin; i--)
#pragma GCC unroll 4
        for (int g = 0; g < GROUPS; g++) {
            const vector *kept = kept_row(scratch, i, g, half_width);
            const vector result =
                (half_width > 1 ? kept[0] - kept[2] * y[1][g] : kept[0]) - kept[1] * y[0][g];
            y[1][g] = y[0][g];
            y[0][g] = result;
            scatter(out + i * width, p.offset + g * LANES, p.layout, result, slots - g * LANES);
        }
    memcpy(reached, y, sizeof y);
}

/* The spoilt rows at a chunk's end are overwritten later, by the next chunk. Those at its start are
 * not stored. */
INLINE void substitute(const plan *p, int half_width) {
    vector y[2][GROUPS];
    take_walls(p, p->strip->after, p->chunks - 1, y);
    substitute_rows(p, y, p->overlap, p->length, SLOTS, half_width);
    substitute_rows(p, y, 0, p->overlap, p->strip->lines, half_width);
}

/* Long chunks lie an odd number of cache lines apart, so that they do not share cache sets. */
static plan cut_into_chunks(const imex_stage_matrix *matrix, const imex_strip *strip,
                            int64_t reach) {
    plan p = {matrix, strip, .chunks = 1, .length = strip->count,
              .half_width = matrix->mass->half_width > 1 || matrix->stiff->half_width > 1 ? 2 : 1};
    const int64_t chunks = imex_chunks_of_line(matrix->grid);
    if (chunks == 1 || reach > (strip->count - chunks) / 2)
        return p;
    p.chunks = chunks;
    p.overlap = reach;
    p.spacing = (strip->count - 2 * reach) / chunks;
    if (p.spacing >= 256)
        p.spacing -= (p.spacing + 8) % 16;
    p.length = strip->count - (chunks - 1) * p.spacing;
    return p;
}

/* Slots take the lines from `first` on, of one chunk after another. Those that are left over repeat
 * others: whole vectors of them where there are enough lines, which keeps the lanes adjacent. */
static void fill_slots(plan *p, int first) {
    const int lines = p->strip->lines;
    p->layout = (p->chunks == 1 && lines >= LANES) || lines % LANES == 0 ? ADJACENT : SCATTERED;
    for (int slot = 0; slot < SLOTS; slot++) {
        const int lane = slot % LANES;
        const int64_t place = p->layout == ADJACENT
                                  ? imex_min(first + slot - lane, p->chunks * lines - LANES) + lane
                                  : imex_min(first + slot, p->chunks * lines - 1);
        p->chunk[slot] = place / lines;
        p->line[slot] = place % lines;
        p->offset[slot] = p->chunk[slot] * p->spacing * p->matrix->grid->width + p->line[slot];
    }
}

bool PER_ISA(solve_variable_chunks)(const imex_stage_matrix *matrix, int64_t reach,
                                    const imex_strip *strip) {
    plan p = cut_into_chunks(matrix, strip, reach);
    if (p.length > IMEX_LONGEST_CHUNK)
        return false;
    const unsigned mode = flush_subnormals();
    for (int first = 0; first < strip->lines; first += SLOTS) {
        fill_slots(&p, first);
        eliminate(&p);
        if (p.half_width == 1)
            substitute(&p, 1);
        else
            substitute(&p, 2);
    }
    restore_subnormals(mode);
    return true;
}
