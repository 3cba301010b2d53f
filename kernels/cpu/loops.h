/* The inner loops. They are compiled once per instruction set, and each build fills this table. */
#ifndef IMEXRK_KERNELS_CPU_LOOPS_H
#define IMEXRK_KERNELS_CPU_LOOPS_H

#include "kernels/cpu/cell_batch.h"
#include "kernels/periodic.h"

enum {
    IMEX_BLOCK_VALUES = 512, /* f, g and the updates are made this many at a time, in L1 */
    IMEX_STRIP_LINES = 16,
    IMEX_WIDE_STRIP_LINES = 512, /* a strip may be this wide if its lines have one matrix */
    IMEX_CHUNK_LANES = 8,        /* chunks of a variable band that are solved side by side */
    IMEX_LONGEST_CHUNK = 8448,   /* rows in one of those, with its overlaps */
    IMEX_PREFETCHED = 4
};

/* The f and g of some values, where f = f_plus - f_minus and NULL is zero. */
typedef struct {
    const imex_value *f_plus, *f_minus, *g;
} imex_slopes;

/* Rows [first, first + count) of some neighbouring lines. `in` and `out` point at the first row
 * and line, and may be the same. On a periodic grid the rows may run past the ends. */
typedef struct imex_strip {
    int64_t first, count;
    int64_t first_line;
    int lines;
    const imex_value *in;
    imex_value *out;
    const imex_value *before[2], *after[2]; /* the slices beyond the rows, nearest first */
    /* The rows are a part of a periodic grid. If not, they are all of it and find their own walls.
     */
    bool window_of_ring;
    /* Arrays to fetch into the cache meanwhile, as the solve itself leaves the memory bus idle. */
    const imex_value *prefetch[IMEX_PREFETCHED];
    double *scratch; /* imex_strip_scratch values */

    /* If set, nothing is solved: these receive how each line's ends depend on its walls. The
     * right-hand sides then come from `fetch`, without gaps, a budget's rows at a time. */
    imex_ring *interface_rows;
    const imex_value *(*fetch)(const struct imex_strip *strip, int64_t begin, int64_t end);
    const void *source;
} imex_strip;

/* Whether one row of factors serves a whole slice. */
static inline bool imex_lines_share_factors(const imex_stage_matrix *matrix) {
    return matrix->grid->width == 1 || !imex_lines_differ(matrix);
}

static inline int imex_most_strip_lines(const imex_stage_matrix *matrix) {
    return imex_lines_share_factors(matrix) ? IMEX_WIDE_STRIP_LINES : IMEX_STRIP_LINES;
}

/* How a strip's factors are held: so many rows at a time, found again from `levels` levels of
 * `fan` checkpoints each, enough for the largest grid. */
typedef struct {
    int64_t rows, fan, levels;
} imex_strip_budget;

static inline imex_strip_budget imex_strip_budget_for(const imex_grid *grid) {
    const imex_strip_budget line = {4096, 1024, 3}, batch = {512, 64, 6};
    return grid->width == 1 ? line : batch;
}

static inline int64_t imex_strip_scratch(const imex_grid *grid, int64_t longest) {
    const imex_strip_budget budget = imex_strip_budget_for(grid);
    const int64_t rows =
        2 + (longest <= budget.rows ? longest : budget.rows + 2 * budget.fan * budget.levels);
    return rows * (int64_t)(sizeof(imex_lu_row) / sizeof(double)) *
           imex_min(grid->width, IMEX_STRIP_LINES);
}

static inline int64_t imex_chunk_scratch(int64_t longest) {
    return 2 * (longest + 128);
}

/* Into how many chunks each line of a variable band is cut, to fill the lanes. */
static inline int64_t imex_chunks_of_line(const imex_grid *grid) {
    return imex_max(1, IMEX_CHUNK_LANES / grid->width);
}

static inline int64_t imex_variable_chunk_scratch(int64_t longest) {
    return imex_min(longest, IMEX_LONGEST_CHUNK) * IMEX_CHUNK_LANES * (1 + IMEX_HALF_BAND);
}

typedef struct imex_loops {
    const char *name;
    /* Makes the pass's assignments on values [first, first + count). */
    void (*update)(const imex_pass *pass, imex_value *const *registers, const imex_slopes *slopes,
                   int64_t first, int64_t count);
    /* Adds to the sums. Value `first` of the registers is value `place` of this rank. */
    void (*error_norm)(const imex_error_check *check, imex_value *const *registers,
                       const imex_slopes *slopes, int64_t first, int64_t count, int64_t place,
                       imex_error_sums *sums);
    bool (*all_finite)(const imex_value *u, int64_t count);
    /* out = matrix u on a block */
    void (*multiply_band)(const imex_band *band, const imex_grid *grid, const imex_block *block);
    void (*multiply_diagonal)(const imex_term *matrix, int64_t first, int64_t count,
                              const imex_value *u, imex_value *out);
    void (*solve_strip)(const imex_stage_matrix *matrix, const imex_factors *factors,
                        const imex_strip *strip);
    /* Solves for `count` values where the factors have settled, reading a reach further each way,
     * in the scratch of imex_chunk_scratch. Returns false, having done nothing, if a strip would be
     * faster. */
    bool (*solve_chunks)(const imex_factors *factors, const imex_value *in, imex_value *out,
                         int64_t count, double *scratch, const imex_value *const *prefetch);
    /* Solves a strip of a variable band between its walls, in the scratch of
     * imex_variable_chunk_scratch. Chunks overlap by `reach`, which may be unbounded. `in` and
     * `out` must differ. Returns false, having done nothing, if they would be too long. */
    bool (*solve_variable_chunks)(const imex_stage_matrix *matrix, int64_t reach,
                                  const imex_strip *strip);
    /* On values [first, first + count) of the whole array u. */
    void (*solve_diagonal)(const imex_system *system, double gamma, int64_t first, int64_t count,
                           imex_value *u);
    /* Corrects the cells that iterate, or with `renews` those that want their new Jacobian. Returns
     * those that then want one. */
    imex_cell_span (*correct_cells)(const imex_cell_batch *batch, imex_cell_span span, bool renews);
} imex_loops;

#endif
