/* The channel's equations at one mode or one point, for the host and the device. Each formula makes
 * entry i of plane p of its task. docs/channel.md derives them. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_FORMULAS_H
#define IMEXRK_PROBLEMS_CHANNEL_FORMULAS_H

#include "problems/channel/grid.h"

#include <math.h>

#define FORMULA IMEX_HOST_DEVICE static inline __attribute__((always_inline))

FORMULA pair load_pair(const double *array, int64_t i) {
    const pair value = {array[2 * i], array[2 * i + 1]};
    return value;
}

FORMULA void store_pair(double *array, int64_t i, pair value) {
    array[2 * i] = value.re;
    array[2 * i + 1] = value.im;
}

/* a x + b y */
FORMULA pair combine(double a, pair x, double b, pair y) {
    const pair sum = {a * x.re + b * y.re, a * x.im + b * y.im};
    return sum;
}

FORMULA pair times_i(pair x) {
    const pair turned = {-x.im, x.re};
    return turned;
}

typedef struct {
    pair u, v, w;
    pair dv_dy;
} mode_velocity;

/* A mode's velocity in cell j, whose slice is given; v is `upper` of the way from its lower face to
 * its upper one. Continuity and the vorticity give u = i (kx dv/dy - kz omega) / k^2, and w
 * likewise. */
FORMULA mode_velocity velocity_of(const channel_grid *grid, const double *slice, int64_t j,
                                  double upper, int64_t i) {
    const bool at_wall = j + 1 >= grid->ny;
    const double above = at_wall ? 0 : 1, per_height = grid->rows[j].per_height;
    const pair v_below = load_pair(slice, i),
               v_above = load_pair(slice + (at_wall ? 0 : channel_width(grid)), i);
    const pair omega = load_pair(slice + 2 * grid->modes, i);
    const pair dv_dy = combine(above * per_height, v_above, -per_height, v_below);
    const double x = grid->kx[i] * grid->per_k2[i], z = grid->kz[i] * grid->per_k2[i];
    const mode_velocity found = {times_i(combine(x, dv_dy, -z, omega)),
                                 combine(above * upper, v_above, 1 - upper, v_below),
                                 times_i(combine(z, dv_dy, x, omega)), dv_dy};
    return found;
}

/* The modes of the velocity in cells first, first + 1, ... */
typedef struct {
    channel_grid grid;
    int64_t first;
    const double *slices;
    double upper;
    double *u, *v, *w;
} velocity_task;

FORMULA void velocity_at(const velocity_task *task, int64_t p, int64_t i) {
    const channel_grid *grid = &task->grid;
    const mode_velocity found =
        velocity_of(grid, task->slices + p * channel_width(grid), task->first + p, task->upper, i);
    store_pair(task->u, p * grid->modes + i, found.u);
    store_pair(task->v, p * grid->modes + i, found.v);
    store_pair(task->w, p * grid->modes + i, found.w);
}

/* After velocity_at, for mode 0. */
FORMULA void mean_velocity_at(const velocity_task *task, int64_t p) {
    const double *mean = task->slices + channel_mean_at(&task->grid, p);
    task->u[2 * p * task->grid.modes] = mean[0];
    task->w[2 * p * task->grid.modes] = mean[1];
}

FORMULA pair divergence_of(const channel_grid *grid, int64_t i, pair u, pair dv_dy, pair w) {
    return combine(1, times_i(combine(grid->kx[i], u, grid->kz[i], w)), 1, dv_dy);
}

/* After velocity_at and mean_velocity_at, replaces v by the divergence. */
FORMULA void divergence_at(const velocity_task *task, int64_t p, int64_t i) {
    const channel_grid *grid = &task->grid;
    const int64_t at = p * grid->modes + i;
    const pair dv_dy =
        velocity_of(grid, task->slices + p * channel_width(grid), task->first + p, 0, i).dv_dy;
    store_pair(task->v, at,
               divergence_of(grid, i, load_pair(task->u, at), dv_dy, load_pair(task->w, at)));
}

/* Values in a batch of cells, and in the cell below the batch. v is on each cell's upper face. */
typedef struct {
    const double *batch, *below;
} stacked;

typedef struct {
    channel_grid grid;
    int64_t first;
    stacked a, b; /* two components of the velocity */
    double *out;
} flux_task;

FORMULA double here(const flux_task *task, stacked field, int64_t p, int64_t i) {
    return field.batch[p * channel_plane_values(&task->grid) + i];
}

FORMULA double below(const flux_task *task, stacked field, int64_t p, int64_t i) {
    return (p > 0 ? field.batch + (p - 1) * channel_plane_values(&task->grid) : field.below)[i];
}

/* v v at a centre. On an even grid it is the square of v's mean; on any grid these weights make the
 * advection conserve energy. */
FORMULA double vertical_flux(const channel_row *row, double v_below, double v_above) {
    return (row->vv_below * v_below + 0.5 * v_above) * v_below + row->vv_above * v_above * v_above;
}

/* a a - v v at the centre, where b is v. Taking v v into the pressure saves a transform. */
FORMULA void normal_flux_at(const flux_task *task, int64_t p, int64_t i) {
    const double a = here(task, task->a, p, i);
    task->out[p * channel_plane_values(&task->grid) + i] =
        a * a - vertical_flux(&task->grid.rows[task->first + p], below(task, task->b, p, i),
                              here(task, task->b, p, i));
}

/* a b at the centre */
FORMULA void shear_flux_at(const flux_task *task, int64_t p, int64_t i) {
    task->out[p * channel_plane_values(&task->grid) + i] =
        here(task, task->a, p, i) * here(task, task->b, p, i);
}

/* a v on the face between two centres */
FORMULA double face_flux(double a_below, double a_above, double v) {
    return 0.5 * (a_below + a_above) * v;
}

/* a v on the lower face, where b is v */
FORMULA void face_flux_at(const flux_task *task, int64_t p, int64_t i) {
    task->out[p * channel_plane_values(&task->grid) + i] = face_flux(
        below(task, task->a, p, i), here(task, task->a, p, i), below(task, task->b, p, i));
}

enum { FLUX_UU, FLUX_WW, FLUX_UW, FLUX_UV, FLUX_WV, FLUXES };

/* g for slices first, first + 1, ..., from a ring of the fluxes' modes. */
typedef struct {
    channel_grid grid;
    int64_t first;
    const double *ring[FLUXES];
    int64_t ring_modes;              /* in each of its planes */
    int64_t ring_planes, ring_first; /* ring_first is the place of cell first - 1 */
    double forcing;
    double *out;
} tendency_task;

FORMULA pair flux_mode(const tendency_task *task, int flux, int64_t p, int64_t i) {
    const int64_t place = task->ring_first + p + 1;
    return load_pair(
        task->ring[flux],
        (place < task->ring_planes ? place : place - task->ring_planes) * task->ring_modes + i);
}

/* a uv + b wv */
FORMULA pair face_fluxes(const tendency_task *task, double a, double b, int64_t p, int64_t i) {
    return combine(a, flux_mode(task, FLUX_UV, p, i), b, flux_mode(task, FLUX_WV, p, i));
}

/* a uu + b ww + c uw */
FORMULA pair centre_fluxes(const tendency_task *task, double a, double b, double c, int64_t p,
                           int64_t i) {
    return combine(1, combine(a, flux_mode(task, FLUX_UU, p, i), b, flux_mode(task, FLUX_WW, p, i)),
                   c, flux_mode(task, FLUX_UW, p, i));
}

/*   g_omega = kx kz (uu - ww) + (kz^2 - kx^2) uw - i D (kz uv - kx wv)
 *   g_v     = -G (kx^2 uu + kz^2 ww + 2 kx kz uw) + i (G D + k^2) (kx uv + kz wv)
 *
 * Mode i lies at `in_ring` within a plane of the ring. */
FORMULA void tendency_at(const tendency_task *task, int64_t p, int64_t i, int64_t in_ring) {
    const channel_grid *grid = &task->grid;
    const channel_row *row = &grid->rows[task->first + p];
    const double kx = grid->kx[i], kz = grid->kz[i], xx = kx * kx, zz = kz * kz, xz = kx * kz;
    const double inside = task->first + p > 0 ? 1 : 0;
    const pair curl = combine(row->per_height, face_fluxes(task, kz, -kx, p + 1, in_ring),
                              -row->per_height, face_fluxes(task, kz, -kx, p, in_ring));
    const pair gradient =
        combine(row->per_gap, centre_fluxes(task, xx, zz, 2 * xz, p, in_ring), -row->per_gap,
                centre_fluxes(task, xx, zz, 2 * xz, p - 1, in_ring));
    const pair neighbours = combine(row->d2_faces[0], face_fluxes(task, kx, kz, p - 1, in_ring),
                                    row->d2_faces[2], face_fluxes(task, kx, kz, p + 1, in_ring));
    const pair shear =
        combine(1, neighbours, row->d2_faces[1] + xx + zz, face_fluxes(task, kx, kz, p, in_ring));
    double *out = task->out + p * channel_width(grid);
    store_pair(out, i, combine(-inside, gradient, inside, times_i(shear)));
    store_pair(out, grid->modes + i,
               combine(1, centre_fluxes(task, xz, -xz, zz - xx, p, in_ring), -1, times_i(curl)));
}

/* After tendency_at, for mode 0: U' = forcing - D uv, and W' = -D wv. */
FORMULA void mean_tendency_at(const tendency_task *task, int64_t p) {
    const double per_height = task->grid.rows[task->first + p].per_height;
    double *mean = task->out + channel_mean_at(&task->grid, p);
    mean[0] = task->forcing - per_height * (flux_mode(task, FLUX_UV, p + 1, 0).re -
                                            flux_mode(task, FLUX_UV, p, 0).re);
    mean[1] =
        -per_height * (flux_mode(task, FLUX_WV, p + 1, 0).re - flux_mode(task, FLUX_WV, p, 0).re);
}

/* The matrix `mass` M + `viscous` A / nu, which is a band in y for each value of a slice. */
typedef struct {
    double mass, viscous;
} channel_matrix;

/* A row of it, from two places below the diagonal to two above. */
typedef struct {
    double below2, below, diagonal, above, above2;
} band_row;

/* For v, M = G D - k^2 and A / nu = G D G D - 2 k^2 G D + k^4. */
FORMULA band_row face_band(channel_matrix matrix, const channel_row *row, double k2) {
    const double *d2 = row->d2_faces, *d4 = row->d4_faces;
    const double fourth = matrix.viscous, second = matrix.mass - 2 * fourth * k2;
    const band_row band = {fourth * d4[0], fourth * d4[1] + second * d2[0],
                           fourth * d4[2] + second * d2[1] + (fourth * k2 - matrix.mass) * k2,
                           fourth * d4[3] + second * d2[2], fourth * d4[4]};
    return band;
}

/* For the vorticity and the means, M = 1 and A / nu = D G - k^2. */
FORMULA band_row centre_band(channel_matrix matrix, const channel_row *row, double k2) {
    const double *d2 = row->d2_centres, second = matrix.viscous;
    const band_row band = {0, second * d2[0], second * (d2[1] - k2) + matrix.mass, second * d2[2],
                           0};
    return band;
}

/* A row after elimination: x[j] + near x[j+1] + far x[j+2] = r. The matrices are definite, so need
 * no pivoting. */
typedef struct {
    double near, far, r;
} eliminated_row;

FORMULA eliminated_row eliminate_five(band_row band, double r, eliminated_row one_up,
                                      eliminated_row two_up) {
    const double lower = band.below - band.below2 * two_up.near;
    const double scale = 1 / (band.diagonal - band.below2 * two_up.far - lower * one_up.near);
    const eliminated_row row = {scale * (band.above - lower * one_up.far), scale * band.above2,
                                scale * (r - band.below2 * two_up.r - lower * one_up.r)};
    return row;
}

FORMULA eliminated_row eliminate_three(band_row band, double r, eliminated_row one_up) {
    const double scale = 1 / (band.diagonal - band.below * one_up.near);
    const eliminated_row row = {scale * band.above, 0, scale * (r - band.below * one_up.r)};
    return row;
}

typedef struct {
    channel_grid grid;
    channel_matrix matrix;
    imex_block block;
} product_task;

/* The matrix's product, for value i of v and of the vorticity. */
FORMULA void product_at(const product_task *task, int64_t p, int64_t i) {
    const channel_row *row = &task->grid.rows[task->block.first + p];
    const int64_t width = task->block.width, at = p * width + i;
    const double *v = task->block.u + at, *omega = v + width / 2;
    const band_row five = face_band(task->matrix, row, task->grid.k2[i]);
    const band_row three = centre_band(task->matrix, row, task->grid.k2[i]);
    task->block.out[at] = five.below2 * v[-2 * width] + five.below * v[-width] +
                          five.diagonal * v[0] + five.above * v[width] + five.above2 * v[2 * width];
    task->block.out[at + width / 2] =
        three.below * omega[-width] + three.diagonal * omega[0] + three.above * omega[width];
}

/* The largest of a |u| + b |v| + c |w| over planes of values, whose first is of cell `first`. For a
 * rate of advection (a, b, c) is 1 / (dx, dy, dz); otherwise it is (0, 1, 0). */
typedef struct {
    channel_grid grid;
    int64_t first;
    const double *u, *v, *w;
    bool is_rate;
} size_task;

FORMULA double size_at(const size_task *task, int64_t p, int64_t i) {
    const channel_grid *grid = &task->grid;
    const int64_t at = p * channel_plane_values(grid) + i;
    const double rate = task->is_rate ? 1 : 0,
                 across = task->is_rate ? grid->rows[task->first + p].per_height : 1;
    return rate * (grid->per_dx * fabs(task->u[at]) + grid->per_dz * fabs(task->w[at])) +
           across * fabs(task->v[at]);
}

/* The mean flow that the matrix gives for a uniform force, in the first half of 2 ny values. */
FORMULA void flow_rate_response(const channel_grid *grid, channel_matrix matrix, double *response) {
    double *upper = response + grid->ny;
    eliminated_row row = {0, 0, 0};
    for (int64_t j = 0; j < grid->ny; j++) {
        row = eliminate_three(centre_band(matrix, &grid->rows[j], 0), 1, row);
        upper[j] = row.near;
        response[j] = row.r;
    }
    for (int64_t j = grid->ny - 2; j >= 0; j--)
        response[j] = row.r = response[j] - upper[j] * row.r;
}

/* Adds to U the response to the uniform force that brings the bulk velocity to `bulk`. The force is
 * a Lagrange multiplier of each stage, so the scheme keeps its order; and as each solve finds it
 * anew, neither A nor g needs it. U lies `stride` apart, and `response` has room for 2 ny values.
 */
FORMULA void hold_flow_rate(const channel_grid *grid, channel_matrix matrix, double bulk,
                            double *mean, int64_t stride, double *response) {
    double flow = 0, flow_of_response = 0;
    flow_rate_response(grid, matrix, response);
    for (int64_t j = grid->ny - 1; j >= 0; j--) {
        flow += grid->rows[j].height * mean[j * stride];
        flow_of_response += grid->rows[j].height * response[j];
    }
    const double force = (2 * bulk - flow) / flow_of_response;
    for (int64_t j = 0; j < grid->ny; j++)
        mean[j * stride] += force * response[j];
}

#endif
