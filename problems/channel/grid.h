/* The channel's grid, and where its unknowns lie.
 *
 * Slice j of the state holds the modes of v on the face below cell j, and then those of the
 * wall-normal vorticity at the cell's centre, packed as in <imexrk/spectral.h> with x along the
 * rows. Face 0 is the lower wall, where v stays zero. Mode 0 has no vorticity, so its place holds
 * the mean velocities (U, W). */
#ifndef IMEXRK_PROBLEMS_CHANNEL_GRID_H
#define IMEXRK_PROBLEMS_CHANNEL_GRID_H

#include <imexrk/imexrk.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { CHANNEL_HALO = 2 };

typedef struct {
    int64_t nx, ny, nz;
    double lx, lz;
    double stretch; /* faces lie at tanh(stretch s) / tanh(stretch), for s evenly in [-1, 1] */
} channel_shape;

/* A cell, and the face below it. The stencils are centred, and hold the walls' conditions. */
typedef struct {
    double face, centre, height;
    double gap; /* the distance from the centre below, or from the wall */
    double per_height, per_gap;
    double vv_below, vv_above; /* see vertical_flux */
    double d2_centres[3], d2_faces[3], d4_faces[5];
} channel_row;

typedef struct {
    double re, im;
} pair;

/* The tables may lie on a GPU. */
typedef struct {
    int64_t nx, ny, nz;
    int64_t columns, modes; /* kept modes in a row, and in a plane */
    int64_t pitch;          /* values in a padded row */
    double per_dx, per_dz;
    const channel_row
        *rows; /* zero for CHANNEL_HALO beyond each wall, but for the upper wall's face */
    const double *kx, *kz; /* for each mode */
    const double *per_k2;  /* 1 / k^2, or 0 for the mean */
    const double *k2;      /* for each value, so twice for each mode */
} channel_grid;

/* Where the face below cell j lies. */
double channel_face(const channel_shape *shape, int64_t j);

/* A grid without tables. */
channel_grid channel_measure_grid(const channel_shape *shape);

int64_t channel_table_values(const channel_grid *grid);
void channel_fill_tables(const channel_shape *shape, double *tables);
void channel_point_at_tables(channel_grid *grid, const double *tables);

/* Doubles in a slice of the state, and in a plane of values. */
IMEX_HOST_DEVICE static inline int64_t channel_width(const channel_grid *grid) {
    return 4 * grid->modes;
}

IMEX_HOST_DEVICE static inline int64_t channel_plane_values(const channel_grid *grid) {
    return grid->nz * grid->pitch;
}

/* Where the mean velocity U of cell j lies in the state. */
IMEX_HOST_DEVICE static inline int64_t channel_mean_at(const channel_grid *grid, int64_t j) {
    return j * channel_width(grid) + 2 * grid->modes;
}

/* A mode's waves across the span, from -(nz - 1) / 3 to (nz - 1) / 3. */
static inline int64_t channel_spanwise_waves(const channel_grid *grid, int64_t mode) {
    const int64_t row = mode / grid->columns, rows = grid->modes / grid->columns;
    return 2 * row < rows ? row : row - rows;
}

#ifdef __cplusplus
}
#endif

#endif
