/* The tables of the grid. D takes differences from faces to centres, and G from centres to faces,
 * where a wall counts as a zero half a cell away. */
#include "problems/channel/grid.h"

#include <math.h>
#include <string.h>

channel_grid channel_measure_grid(const channel_shape *shape) {
    const int64_t columns = (shape->nx - 1) / 3 + 1;
    return (channel_grid){.nx = shape->nx,
                          .ny = shape->ny,
                          .nz = shape->nz,
                          .columns = columns,
                          .modes = columns * (2 * ((shape->nz - 1) / 3) + 1),
                          .pitch = 2 * (shape->nx / 2 + 1),
                          .per_dx = (double)shape->nx / shape->lx,
                          .per_dz = shape->nz > 1 ? (double)shape->nz / shape->lz : 0};
}

enum { KX, KZ, PER_K2, K2, ROWS = K2 + 2 }; /* where each table starts, in units of the modes */

int64_t channel_table_values(const channel_grid *grid) {
    return ROWS * grid->modes +
           (grid->ny + 2 * CHANNEL_HALO) * (int64_t)(sizeof(channel_row) / sizeof(double));
}

void channel_point_at_tables(channel_grid *grid, const double *tables) {
    grid->kx = tables + KX * grid->modes;
    grid->kz = tables + KZ * grid->modes;
    grid->per_k2 = tables + PER_K2 * grid->modes;
    grid->k2 = tables + K2 * grid->modes;
    grid->rows = (const channel_row *)(tables + ROWS * grid->modes) + CHANNEL_HALO;
}

static void fill_wavenumbers(const channel_shape *shape, const channel_grid *grid, double *tables) {
    const int64_t modes = grid->modes;
    for (int64_t m = 0; m < modes; m++) {
        const double kx = 2 * M_PI / shape->lx * (double)(m % grid->columns);
        const double kz = 2 * M_PI / shape->lz * (double)channel_spanwise_waves(grid, m);
        const double k2 = kx * kx + kz * kz;
        tables[KX * modes + m] = kx;
        tables[KZ * modes + m] = kz;
        tables[PER_K2 * modes + m] = m > 0 ? 1 / k2 : 0;
        tables[K2 * modes + 2 * m] = tables[K2 * modes + 2 * m + 1] = k2;
    }
}

double channel_face(const channel_shape *shape, int64_t j) {
    const double s = (double)(2 * j - shape->ny) / (double)shape->ny;
    return shape->stretch < 1e-8 ? s : tanh(shape->stretch * s) / tanh(shape->stretch);
}

static void place_rows(const channel_shape *shape, channel_row *rows) {
    const int64_t ny = shape->ny;
    for (int64_t j = 0; j <= ny; j++)
        rows[j].face = channel_face(shape, j);
    for (int64_t j = 0; j < ny; j++) {
        rows[j].centre = (rows[j].face + rows[j + 1].face) / 2;
        rows[j].height = rows[j + 1].face - rows[j].face;
        rows[j].per_height = 1 / rows[j].height;
    }
    for (int64_t j = 0; j <= ny; j++) {
        rows[j].gap = (rows[j - 1].height + rows[j].height) / 2;
        rows[j].per_gap = 1 / rows[j].gap;
    }
}

/* D G */
static void fill_cell_stencils(int64_t ny, channel_row *rows) {
    for (int64_t j = 0; j < ny; j++) {
        channel_row *row = &rows[j];
        const double below = row->per_height * row->per_gap,
                     above = row->per_height * row[1].per_gap;
        row->d2_centres[0] = j > 0 ? below : 0;
        row->d2_centres[1] = -below - above;
        row->d2_centres[2] = j + 1 < ny ? above : 0;
        row->vv_below = 0.5 - 0.25 * row->gap * row->per_height;
        row->vv_above = 0.5 - 0.25 * row[1].gap * row->per_height;
    }
}

/* Adds `weight` times D v at cell j + offset to a stencil that is centred on face j. */
static void add_difference(int64_t ny, const channel_row *rows, int64_t j, int offset,
                           double weight, double *centre) {
    const int64_t cell = j + offset;
    if (cell > 0)
        centre[offset] -= weight * rows[cell].per_height;
    if (cell + 1 < ny)
        centre[offset + 1] += weight * rows[cell].per_height;
}

/* G D, and G (D G) D. The wall's row stands apart from the others, and keeps v zero there. */
static void fill_face_stencils(int64_t ny, channel_row *rows) {
    rows[0].d2_faces[1] = -1;
    for (int64_t j = 1; j < ny; j++)
        for (int side = -1; side <= 0; side++) {
            const double weight = side < 0 ? -rows[j].per_gap : rows[j].per_gap;
            add_difference(ny, rows, j, side, weight, rows[j].d2_faces + 1);
            for (int k = 0; k < 3; k++)
                add_difference(ny, rows, j, side + k - 1, weight * rows[j + side].d2_centres[k],
                               rows[j].d4_faces + 2);
        }
}

void channel_fill_tables(const channel_shape *shape, double *tables) {
    const channel_grid grid = channel_measure_grid(shape);
    channel_row *rows = (channel_row *)(tables + ROWS * grid.modes) + CHANNEL_HALO;
    memset(tables, 0, (size_t)channel_table_values(&grid) * sizeof *tables);
    fill_wavenumbers(shape, &grid, tables);
    place_rows(shape, rows);
    fill_cell_stencils(shape->ny, rows);
    fill_face_stencils(shape->ny, rows);
}
