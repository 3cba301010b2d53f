/* The system M u' = A u + g(t, u), as the user described it. */
#ifndef IMEXRK_KERNELS_SYSTEM_H
#define IMEXRK_KERNELS_SYSTEM_H

#include "kernels/formulas.h"

#include <stdbool.h>
#include <stddef.h>

enum { IMEX_BAND = 5, IMEX_HALF_BAND = 2 }; /* tridiagonals are kept as pentadiagonals */

typedef struct {
    int64_t slices, width;
    bool periodic;
} imex_grid;

/* Entry j of a row comes from diagonals[j] if there is one, else from its stencil. */
typedef struct {
    int half_width;
    double stencil[IMEX_BAND];
    int boundary_rows;
    int64_t rows_set_for; /* slices in the grid at that time */
    int64_t boundary_index[2 * IMEX_BOUNDARY_ROWS];
    double boundary_stencil[2 * IMEX_BOUNDARY_ROWS][IMEX_BAND];
    const double *diagonals[IMEX_BAND];
    bool per_value;
} imex_band;

typedef enum {
    IMEX_TERM_ABSENT,
    IMEX_TERM_ARRAY,
    IMEX_TERM_BLOCKS,
    IMEX_TERM_BAND,
    IMEX_TERM_DIAGONAL
} imex_term_kind;

/* M, A or g. An absent M has the identity for its band and NULL for its entries. */
typedef struct {
    imex_term_kind kind;
    const char *name;
    int halo;
    imex_array_fn *evaluate;
    imex_add_fn *add_product;
    imex_block_fn *on_block;
    void *user;
    imex_band band;
    imex_diagonal_kind diagonal_kind;
    const double *entries;
} imex_term;

typedef struct {
    imex_grid grid;
    imex_term mass, stiff, nonstiff;
    imex_solve_fn *solve;
    void *solve_user;
    imex_walls_fn *walls;
    void *walls_user;
    int wall_depth;
} imex_system;

/* The slices beyond each end at one time, nearest first. */
typedef struct {
    double *below, *above;
    int depth;
} imex_walls;

IMEX_FORMULA int64_t imex_values(const imex_grid *grid) {
    return grid->slices * grid->width;
}

IMEX_FORMULA int64_t imex_wrap(int64_t slice, int64_t slices) {
    return slice >= 0 && slice < slices ? slice : (slice % slices + slices) % slices;
}

/* Where a slice of u, on the grid or beyond it, is to be read; NULL if it is zero. */
IMEX_FORMULA const double *imex_find_slice(const imex_grid *grid, const imex_walls *walls,
                                           const double *u, int64_t slice) {
    if (grid->periodic || (slice >= 0 && slice < grid->slices))
        return u + imex_wrap(slice, grid->slices) * grid->width;
    const int64_t distance = slice < 0 ? -1 - slice : slice - grid->slices;
    if (distance >= walls->depth)
        return NULL;
    return (slice < 0 ? walls->below : walls->above) + distance * grid->width;
}

IMEX_FORMULA bool imex_band_varies(const imex_band *band) {
    return band->diagonals[IMEX_HALF_BAND] != NULL;
}

IMEX_FORMULA bool imex_is_boundary_row(const imex_grid *grid, int64_t slice) {
    return slice >= 0 && slice < grid->slices &&
           (slice < IMEX_BOUNDARY_ROWS || slice >= grid->slices - IMEX_BOUNDARY_ROWS);
}

IMEX_FORMULA const double *imex_band_stencil(const imex_band *band, const imex_grid *grid,
                                             int64_t slice) {
    if (imex_is_boundary_row(grid, slice))
        for (int k = 0; k < band->boundary_rows; k++)
            if (band->boundary_index[k] == slice)
                return band->boundary_stencil[k];
    return band->stencil;
}

IMEX_FORMULA void imex_band_row(const imex_band *band, const imex_grid *grid, int64_t slice,
                                int64_t line, double row[IMEX_BAND]) {
    const double *stencil = imex_band_stencil(band, grid, slice);
    const int64_t index = band->per_value ? slice * grid->width + line : slice;
    for (int j = 0; j < IMEX_BAND; j++)
        row[j] = band->diagonals[j] ? band->diagonals[j][index] : stencil[j];
}

/* The matrix of a stage's solve, B = M - gamma A. */
typedef struct {
    const imex_grid *grid;
    const imex_band *mass, *stiff;
    double gamma;
} imex_stage_matrix;

IMEX_FORMULA void imex_stage_row(const imex_stage_matrix *matrix, int64_t slice, int64_t line,
                                 double row[IMEX_BAND]) {
    double stiff[IMEX_BAND];
    imex_band_row(matrix->mass, matrix->grid, slice, line, row);
    imex_band_row(matrix->stiff, matrix->grid, slice, line, stiff);
    for (int j = 0; j < IMEX_BAND; j++)
        row[j] -= matrix->gamma * stiff[j];
}

IMEX_FORMULA bool imex_stage_varies(const imex_stage_matrix *matrix) {
    return imex_band_varies(matrix->mass) || imex_band_varies(matrix->stiff);
}

/* Whether the lines of a batch have different matrices. */
IMEX_FORMULA bool imex_lines_differ(const imex_stage_matrix *matrix) {
    return matrix->mass->per_value || matrix->stiff->per_value;
}

static inline imex_stage_matrix imex_stage_matrix_of(const imex_system *system, double gamma) {
    const imex_stage_matrix matrix = {&system->grid, &system->mass.band, &system->stiff.band,
                                      gamma};
    return matrix;
}

static inline bool imex_solves_band(const imex_system *system) {
    return !system->solve && system->stiff.kind == IMEX_TERM_BAND;
}

static inline bool imex_solves_diagonal(const imex_system *system) {
    return !system->solve && system->stiff.kind == IMEX_TERM_DIAGONAL;
}

static inline int imex_widest_halo(const imex_system *system) {
    const int matrices =
        system->mass.halo > system->stiff.halo ? system->mass.halo : system->stiff.halo;
    return matrices > system->nonstiff.halo ? matrices : system->nonstiff.halo;
}

/* Entries in a diagonal matrix over so many values. */
IMEX_FORMULA int64_t imex_diagonal_length(imex_diagonal_kind kind, int64_t values) {
    return kind == IMEX_REAL ? values : values / 2;
}

#endif
