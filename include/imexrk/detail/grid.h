/* Grids and bands, as the kernels read them. Not part of the interface. */
#ifndef IMEXRK_DETAIL_GRID_H
#define IMEXRK_DETAIL_GRID_H

#include <imexrk/detail/formulas.h>

#include <stddef.h>

enum { IMEX_BAND = 5, IMEX_HALF_BAND = 2 }; /* tridiagonals are kept as pentadiagonals */

typedef struct {
    int64_t slices, width;
    bool periodic;
    bool is_shared; /* other ranks hold some of its slices */
    int64_t origin; /* if it is one rank's part, what callbacks call its first slice */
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
    /* No row's other entries far outweigh its diagonal, as in diffusion. Products and factors then
     * go by the rows' sums, so that round-off neither makes nor destroys a uniform field. */
    bool goes_by_sums;
} imex_band;

/* The slices beyond each end at one time, nearest first. */
typedef struct {
    imex_value *below, *above;
    int depth;
} imex_walls;

IMEX_FORMULA int64_t imex_values(const imex_grid *grid) {
    return grid->slices * grid->width;
}

IMEX_FORMULA int64_t imex_wrap(int64_t slice, int64_t slices) {
    return slice >= 0 && slice < slices ? slice : (slice % slices + slices) % slices;
}

/* Where a slice of u, on the grid or beyond it, is to be read; NULL if it is zero. */
IMEX_FORMULA const imex_value *imex_find_slice(const imex_grid *grid, const imex_walls *walls,
                                               const imex_value *u, int64_t slice) {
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

/* Entries in each diagonal of a variable band. */
IMEX_FORMULA int64_t imex_band_length(const imex_band *band, const imex_grid *grid) {
    return band->per_value ? imex_values(grid) : grid->slices;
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

/* A sum within the round-off of the entries was meant to be zero. */
IMEX_FORMULA double imex_row_sum(const double row[IMEX_BAND]) {
    const double sum = ((row[0] + row[4]) + (row[1] + row[3])) + row[2];
    return fabs(sum) <= 4 * DBL_EPSILON * fabs(row[2]) ? 0 : sum;
}

/* A row times the values round u[0], which lie `stride` apart. */
IMEX_FORMULA double imex_row_times(const double row[IMEX_BAND], int half_width, bool by_sum,
                                   const imex_value *u, int64_t stride) {
    const double centre = by_sum ? u[0] : 0;
    double product = (by_sum ? imex_row_sum(row) : row[2]) * u[0] + row[1] * (u[-stride] - centre) +
                     row[3] * (u[stride] - centre);
    if (half_width > 1)
        product += row[0] * (u[-2 * stride] - centre) + row[4] * (u[2 * stride] - centre);
    return product;
}

#endif
