/* The setters that describe the system. Each checks its own arguments, and changes nothing if it
 * refuses them. */
#include "host/interface/arguments.h"

#include <math.h>

enum { WIDEST_HALO = 1 << 16 };

#define REQUIRE_MATRIX(rk, matrix)                                                                 \
    IMEX_REQUIRE(rk, (matrix) == IMEX_STIFF || (matrix) == IMEX_MASS,                              \
                 "matrix is %d; it must be IMEX_STIFF or IMEX_MASS", (int)(matrix))
#define REQUIRE_HALO(rk, halo)                                                                     \
    IMEX_REQUIRE(rk, (halo) >= 0 && (halo) <= WIDEST_HALO,                                         \
                 #halo " is %d; it must be from 0 to %d", halo, WIDEST_HALO)
#define REQUIRE_HALF_WIDTH(rk, half_width)                                                         \
    IMEX_REQUIRE(rk, (half_width) == 1 || (half_width) == 2,                                       \
                 "half_width is %d; it must be 1 (tridiagonal) or 2 (pentadiagonal)", half_width)

static imex_term *term_of(imex_integrator *rk, imex_matrix matrix) {
    return matrix == IMEX_STIFF ? &rk->system.stiff : &rk->system.mass;
}

static const char *kind_of(const imex_term *term) {
    static const char *const kinds[] = {[IMEX_TERM_ARRAY] = "a callback on the whole array",
                                        [IMEX_TERM_BLOCKS] = "a callback on blocks",
                                        [IMEX_TERM_BAND] = "a band",
                                        [IMEX_TERM_DIAGONAL] = "a diagonal",
                                        [IMEX_TERM_CELLS] = "a pointwise f",
                                        [IMEX_TERM_FUNCTION] = "an f on the whole array"};
    return kinds[term->kind];
}

/* A user who sets a second kind of term before running the first most likely meant their sum. */
static void note_replacement(imex_integrator *rk, bool is_stiff, const imex_term *term) {
    const imex_warning_kind kind =
        is_stiff ? IMEX_REPLACED_STIFF_TERM : IMEX_REPLACED_EXPLICIT_TERM;
    const imex_term *old = is_stiff ? &rk->system.stiff : &rk->system.nonstiff;
    bool *has_run = is_stiff ? &rk->stiff_has_run : &rk->explicit_has_run;
    if (old->kind != term->kind)
        imex_drop_warning(&rk->warnings, kind);
    if (old->kind != term->kind && old->kind != IMEX_TERM_ABSENT && !*has_run)
        imex_warn(
            &rk->warnings, kind,
            "the %s term was %s, which never ran, and %s has replaced it; a system has one such "
            "term, so for both %s",
            is_stiff ? "stiff" : "explicit", kind_of(old), kind_of(term),
            is_stiff ? "move one into g, or give their sum to imex_set_stiff_array"
                     : "give their sum in one callback");
    *has_run = false;
}

static imex_status set_matrix(imex_integrator *rk, const char *function, imex_matrix matrix,
                              imex_term term) {
    IMEX_TRY(imex_reconfigure(rk, function));
    if (matrix == IMEX_STIFF)
        note_replacement(rk, true, &term);
    term.name = matrix == IMEX_STIFF ? "stiff matrix" : "mass matrix";
    *term_of(rk, matrix) = term;
    return IMEX_OK;
}

static imex_status set_explicit(imex_integrator *rk, const char *function, imex_term term) {
    IMEX_TRY(imex_reconfigure(rk, function));
    note_replacement(rk, false, &term);
    term.name = "explicit term";
    rk->system.nonstiff = term;
    return IMEX_OK;
}

static imex_status read_stencil(imex_integrator *rk, const char *function, int half_width,
                                const double *stencil, double padded[IMEX_BAND]) {
    for (int j = 0; j <= 2 * half_width; j++) {
        if (!isfinite(stencil[j]))
            return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                             "%s: stencil[%d] is %g; it must be finite", function, j, stencil[j]);
        padded[IMEX_HALF_BAND - half_width + j] = stencil[j];
    }
    return IMEX_OK;
}

imex_status imex_set_grid(imex_integrator *rk, int64_t slices, int64_t width, imex_ends ends) {
    IMEX_REQUIRE(rk, slices >= 1 && width >= 1 && slices <= IMEX_MAX_VALUES / width,
                 "slices is %lld and width %lld; each must be at least 1, and their product at "
                 "most %lld",
                 (long long)slices, (long long)width, (long long)IMEX_MAX_VALUES);
    IMEX_REQUIRE(rk, ends == IMEX_WALLS || ends == IMEX_PERIODIC,
                 "ends is %d; it must be IMEX_WALLS or IMEX_PERIODIC", (int)ends);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->system.grid = (imex_grid){slices, width, ends == IMEX_PERIODIC};
    imex_destroy_box(rk->system.box);
    rk->system.box = NULL;
    return IMEX_OK;
}

imex_status imex_set_walls(imex_integrator *rk, int depth, imex_walls_fn *walls, void *user) {
    REQUIRE_HALO(rk, depth);
    IMEX_REQUIRE(rk, (depth > 0) == (walls != NULL),
                 "depth is %d; it must be at least 1 with a callback, and 0 with NULL", depth);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->system.walls = walls;
    rk->system.walls_user = user;
    rk->system.wall_depth = depth;
    return IMEX_OK;
}

imex_status imex_set_explicit_blocks(imex_integrator *rk, int halo, imex_block_fn *g, void *user) {
    REQUIRE_HALO(rk, halo);
    IMEX_REQUIRE(rk, g, "g is NULL");
    const imex_term term = {.kind = IMEX_TERM_BLOCKS, .halo = halo, .on_block = g, .user = user};
    return set_explicit(rk, __func__, term);
}

imex_status imex_private_set_kernel(imex_integrator *rk, int version, int halo, imex_block_fn *g,
                                    imex_launch_fn *launch, void *user) {
    IMEX_TRY(imex_set_explicit_blocks(rk, halo, g, user));
    rk->system.nonstiff.is_device_code = true;
    rk->system.nonstiff.launch_stage = version == IMEX_KERNEL_VERSION ? launch : NULL;
    return IMEX_OK;
}

#define REQUIRE_BOX_HALO(rk, halo)                                                                 \
    IMEX_REQUIRE_BOX(rk);                                                                          \
    IMEX_REQUIRE(rk, (halo) >= 0 && (halo) <= IMEX_MAX_BOX_HALO,                                   \
                 "halo is %d; it must be from 0 to %d", halo, IMEX_MAX_BOX_HALO)

imex_status imex_set_box_explicit(imex_integrator *rk, int halo, imex_box_fn *g, void *user) {
    REQUIRE_BOX_HALO(rk, halo);
    IMEX_REQUIRE(rk, g, "g is NULL");
    return set_explicit(
        rk, __func__,
        (imex_term){.kind = IMEX_TERM_BLOCKS, .halo = halo, .on_box = g, .user = user});
}

imex_status imex_private_set_box_kernel(imex_integrator *rk, int halo, imex_box_launch_fn *launch,
                                        void *user) {
    REQUIRE_BOX_HALO(rk, halo);
    return set_explicit(rk, __func__,
                        (imex_term){.kind = IMEX_TERM_BLOCKS,
                                    .halo = halo,
                                    .is_device_code = true,
                                    .launch_on_box = launch,
                                    .user = user});
}

imex_status imex_set_explicit_array(imex_integrator *rk, imex_array_fn *g, void *user) {
    IMEX_REQUIRE(rk, g, "g is NULL");
    const imex_term term = {.kind = IMEX_TERM_ARRAY, .evaluate = g, .user = user};
    return set_explicit(rk, __func__, term);
}

imex_status imex_set_band(imex_integrator *rk, imex_matrix matrix, int half_width,
                          const double *stencil) {
    REQUIRE_MATRIX(rk, matrix);
    REQUIRE_HALF_WIDTH(rk, half_width);
    IMEX_REQUIRE(rk, stencil, "stencil is NULL");
    imex_term term = {.kind = IMEX_TERM_BAND, .halo = half_width, .band.half_width = half_width};
    IMEX_TRY(read_stencil(rk, __func__, half_width, stencil, term.band.stencil));
    return set_matrix(rk, __func__, matrix, term);
}

imex_status imex_set_band_row(imex_integrator *rk, imex_matrix matrix, int64_t row,
                              const double *stencil) {
    REQUIRE_MATRIX(rk, matrix);
    IMEX_REQUIRE(rk, stencil, "stencil is NULL");
    imex_term term = *term_of(rk, matrix);
    imex_band *band = &term.band;
    const int64_t slices = rk->system.grid.slices;
    IMEX_REQUIRE(rk, slices > 0 && term.kind == IMEX_TERM_BAND && !imex_band_varies(band),
                 "call imex_set_grid and imex_set_band first");
    IMEX_REQUIRE(rk, imex_is_boundary_row(&rk->system.grid, row),
                 "row is %lld; it must be one of the first or last %d of the %lld rows",
                 (long long)row, IMEX_BOUNDARY_ROWS, (long long)slices);
    IMEX_REQUIRE(rk, band->boundary_rows == 0 || band->rows_set_for == slices,
                 "the band has the boundary rows of another grid; call imex_set_band again");
    int k = 0;
    while (k < band->boundary_rows && band->boundary_index[k] != row)
        k++;
    band->boundary_rows += k == band->boundary_rows;
    band->boundary_index[k] = row;
    IMEX_TRY(read_stencil(rk, __func__, band->half_width, stencil, band->boundary_stencil[k]));
    band->rows_set_for = slices;
    return set_matrix(rk, __func__, matrix, term);
}

imex_status imex_set_variable_band(imex_integrator *rk, imex_matrix matrix, int half_width,
                                   const double *const *diagonals, imex_band_layout layout) {
    REQUIRE_MATRIX(rk, matrix);
    REQUIRE_HALF_WIDTH(rk, half_width);
    IMEX_REQUIRE(rk, diagonals, "diagonals is NULL");
    IMEX_REQUIRE(rk, layout == IMEX_PER_SLICE || layout == IMEX_PER_VALUE,
                 "layout is %d; it must be IMEX_PER_SLICE or IMEX_PER_VALUE", (int)layout);
    imex_term term = {.kind = IMEX_TERM_BAND,
                      .halo = half_width,
                      .band = {.half_width = half_width, .per_value = layout == IMEX_PER_VALUE}};
    for (int j = 0; j <= 2 * half_width; j++) {
        IMEX_REQUIRE(rk, diagonals[j], "diagonals[%d] is NULL", j);
        term.band.diagonals[IMEX_HALF_BAND - half_width + j] = diagonals[j];
    }
    return set_matrix(rk, __func__, matrix, term);
}

imex_status imex_set_diagonal(imex_integrator *rk, imex_matrix matrix, imex_diagonal_kind kind,
                              const double *entries) {
    REQUIRE_MATRIX(rk, matrix);
    IMEX_REQUIRE(rk, kind == IMEX_REAL || kind == IMEX_REAL_ON_COMPLEX || kind == IMEX_COMPLEX,
                 "kind is %d; it must be IMEX_REAL, IMEX_REAL_ON_COMPLEX or IMEX_COMPLEX",
                 (int)kind);
    IMEX_REQUIRE(rk, entries, "entries is NULL");
    const imex_term term = {.kind = IMEX_TERM_DIAGONAL, .diagonal_kind = kind, .entries = entries};
    return set_matrix(rk, __func__, matrix, term);
}

imex_status imex_set_matrix_blocks(imex_integrator *rk, imex_matrix matrix, int halo,
                                   imex_block_fn *product, void *user) {
    REQUIRE_MATRIX(rk, matrix);
    REQUIRE_HALO(rk, halo);
    IMEX_REQUIRE(rk, product, "product is NULL");
    const imex_term term = {
        .kind = IMEX_TERM_BLOCKS, .halo = halo, .on_block = product, .user = user};
    return set_matrix(rk, __func__, matrix, term);
}

imex_status imex_set_matrix_array(imex_integrator *rk, imex_matrix matrix, imex_add_fn *add_product,
                                  void *user) {
    REQUIRE_MATRIX(rk, matrix);
    IMEX_REQUIRE(rk, add_product, "add_product is NULL");
    const imex_term term = {.kind = IMEX_TERM_ARRAY, .add_product = add_product, .user = user};
    return set_matrix(rk, __func__, matrix, term);
}

imex_status imex_set_solver(imex_integrator *rk, imex_solve_fn *solve, void *user) {
    IMEX_REQUIRE(rk, solve, "solve is NULL");
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->system.solve = solve;
    rk->system.solve_user = user;
    return IMEX_OK;
}

static imex_status set_nonlinear(imex_integrator *rk, const char *function, imex_term term) {
    IMEX_TRY(set_matrix(rk, function, IMEX_STIFF, term));
    rk->system.stiff.name = "stiff term";
    return IMEX_OK;
}

imex_status imex_set_stiff_cells(imex_integrator *rk, int species, imex_block_fn *f,
                                 imex_block_fn *jacobian, void *user) {
    IMEX_REQUIRE(rk, species >= 1 && species <= IMEX_MAX_SPECIES,
                 "species is %d; it must be from 1 to %d", species, IMEX_MAX_SPECIES);
    IMEX_REQUIRE(rk, f, "f is NULL");
    return set_nonlinear(rk, __func__,
                         (imex_term){.kind = IMEX_TERM_CELLS,
                                     .on_block = f,
                                     .cell_jacobian = jacobian,
                                     .species = species,
                                     .user = user});
}

imex_status imex_set_stiff_array(imex_integrator *rk, imex_array_fn *f, void *user) {
    IMEX_REQUIRE(rk, f, "f is NULL");
    return set_nonlinear(rk, __func__,
                         (imex_term){.kind = IMEX_TERM_FUNCTION, .evaluate = f, .user = user});
}

imex_status imex_set_jacobian(imex_integrator *rk, int64_t lower, int64_t upper,
                              imex_jacobian_fn *jacobian, void *user) {
    IMEX_REQUIRE(
        rk,
        (lower == IMEX_DENSE && upper == IMEX_DENSE) ||
            (imex_min(lower, upper) >= 0 && imex_max(lower, upper) <= INT32_MAX),
        "the bandwidths are %lld and %lld; they must be from 0 to 2^31 - 1, or both IMEX_DENSE",
        (long long)lower, (long long)upper);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->system.jacobian = (imex_jacobian_term){true, lower, upper, jacobian, user};
    return IMEX_OK;
}

imex_status imex_set_predictor(imex_integrator *rk, imex_predictor predictor) {
    IMEX_REQUIRE(rk, predictor == IMEX_LAST_STAGE || predictor == IMEX_EXTRAPOLATION,
                 "predictor is %d; it must be one of imex_predictor", (int)predictor);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->predictor = predictor;
    return IMEX_OK;
}
