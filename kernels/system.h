/* The system M u' = A u + g(t, u), as the user described it. */
#ifndef IMEXRK_KERNELS_SYSTEM_H
#define IMEXRK_KERNELS_SYSTEM_H

#include <imexrk/detail/box_slab.h>
#include <imexrk/detail/formulas.h>
#include <imexrk/detail/grid.h>
#include <imexrk/detail/kernel.h>

typedef enum {
    IMEX_TERM_ABSENT,
    IMEX_TERM_ARRAY,
    IMEX_TERM_BLOCKS,
    IMEX_TERM_BAND,
    IMEX_TERM_DIAGONAL,
    IMEX_TERM_CELLS,   /* a pointwise f */
    IMEX_TERM_FUNCTION /* f on the whole array */
} imex_term_kind;

/* M, A, f or g. An absent M has the identity for its band and NULL for its entries. */
typedef struct {
    imex_term_kind kind;
    const char *name;
    int halo;
    imex_array_fn *evaluate;
    imex_add_fn *add_product;
    imex_block_fn *on_block, *cell_jacobian;
    int species;
    bool is_device_code;
    imex_launch_fn *launch_stage;      /* a device kernel with this g compiled into it */
    imex_box_fn *on_box;               /* a box's g, on the host */
    imex_box_launch_fn *launch_on_box; /* or on a GPU */
    bool adds_cells;                   /* a box's A, with a pointwise f added to it */
    void *user;
    imex_band band;
    imex_diagonal_kind diagonal_kind;
    const double *entries;
} imex_term;

typedef struct {
    bool is_declared;
    int64_t lower, upper;
    imex_jacobian_fn *evaluate;
    void *user;
} imex_jacobian_term;

typedef struct {
    imex_grid grid;
    imex_term mass, stiff, nonstiff;
    imex_solve_fn *solve;
    void *solve_user;
    imex_walls_fn *walls;
    void *walls_user;
    int wall_depth;
    imex_jacobian_term jacobian;
    struct imex_box *box; /* NULL unless the grid is one; the integrator owns it */
    /* For a band A, the largest sizes that cancel within a row, over the sizes in M's row. */
    double stiffness;
} imex_system;

/* The matrix of a stage's solve, B = M - gamma A. */
typedef struct {
    const imex_grid *grid;
    const imex_band *mass, *stiff;
    double gamma, stiffness;
} imex_stage_matrix;

/* Returns the row's sum, which its entries are too large to give. */
IMEX_FORMULA double imex_stage_row(const imex_stage_matrix *matrix, int64_t slice, int64_t line,
                                   double row[IMEX_BAND]) {
    double stiff[IMEX_BAND];
    imex_band_row(matrix->mass, matrix->grid, slice, line, row);
    imex_band_row(matrix->stiff, matrix->grid, slice, line, stiff);
    const double sum = imex_row_sum(row) - matrix->gamma * imex_row_sum(stiff);
    for (int j = 0; j < IMEX_BAND; j++)
        row[j] -= matrix->gamma * stiff[j];
    return sum;
}

IMEX_FORMULA bool imex_stage_varies(const imex_stage_matrix *matrix) {
    return imex_band_varies(matrix->mass) || imex_band_varies(matrix->stiff);
}

/* Below this size of gamma A over M, the diagonal loses too little to be worth the rows' sums. They
 * cost more where the rows are factored in every solve. */
IMEX_FORMULA bool imex_stage_goes_by_sums(const imex_stage_matrix *matrix) {
    return matrix->stiff->goes_by_sums &&
           matrix->gamma * matrix->stiffness > (imex_stage_varies(matrix) ? 1024 : 16);
}

/* Fills b with a row of B, and factors it. */
IMEX_FORMULA imex_lu_row imex_factor_stage_row(const imex_stage_matrix *matrix, int64_t slice,
                                               int64_t line, imex_lu_row one_up, imex_lu_row two_up,
                                               double b[IMEX_BAND]) {
    const double sum = imex_stage_row(matrix, slice, line, b);
    return imex_stage_goes_by_sums(matrix) ? imex_factor_by_sum(b, sum, one_up, two_up)
                                           : imex_factor_row(b, one_up, two_up);
}

/* Whether the lines of a batch have different matrices. */
IMEX_FORMULA bool imex_lines_differ(const imex_stage_matrix *matrix) {
    return matrix->mass->per_value || matrix->stiff->per_value;
}

static inline imex_stage_matrix imex_stage_matrix_of(const imex_system *system, double gamma) {
    const imex_stage_matrix matrix = {&system->grid, &system->mass.band, &system->stiff.band, gamma,
                                      system->stiffness};
    return matrix;
}

static inline bool imex_has_mass(const imex_system *system) {
    return system->mass.kind != IMEX_TERM_ABSENT;
}

static inline bool imex_is_nonlinear(const imex_system *system) {
    return system->stiff.kind == IMEX_TERM_CELLS || system->stiff.kind == IMEX_TERM_FUNCTION ||
           system->stiff.adds_cells;
}

static inline bool imex_solves_band(const imex_system *system) {
    return !system->solve && system->stiff.kind == IMEX_TERM_BAND;
}

static inline bool imex_is_constant_line(const imex_system *system) {
    const imex_stage_matrix matrix = imex_stage_matrix_of(system, 0);
    return system->grid.width == 1 && !imex_stage_varies(&matrix);
}

static inline bool imex_solves_diagonal(const imex_system *system) {
    return !system->solve && system->stiff.kind == IMEX_TERM_DIAGONAL;
}

static inline int imex_widest_halo(const imex_system *system) {
    const int matrices =
        system->mass.halo > system->stiff.halo ? system->mass.halo : system->stiff.halo;
    return matrices > system->nonstiff.halo ? matrices : system->nonstiff.halo;
}

/* Doubles in a diagonal matrix's array. */
static inline int64_t imex_diagonal_values(const imex_term *matrix, const imex_grid *grid) {
    return imex_values(grid) / (matrix->diagonal_kind == IMEX_REAL_ON_COMPLEX ? 2 : 1);
}

/* Entries in a diagonal matrix over so many values. */
IMEX_FORMULA int64_t imex_diagonal_length(imex_diagonal_kind kind, int64_t values) {
    return kind == IMEX_REAL ? values : values / 2;
}

#endif
