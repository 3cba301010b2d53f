#include "problems/channel/start.h"

#include "problems/channel/formulas.h"
#include "problems/channel/statistics.h"
#include "problems/random.h"

#include <stdlib.h>
#include <string.h>

enum { SHAPES = 6 }; /* Chebyshev polynomials in y */

/* How many waves in the box still have 1/e of the amplitude. */
typedef struct {
    double along_x, along_z;
} bandwidth;

/* A mode's number depends on its waves alone, so a finer grid gets the same disturbance. */
static void draw_coefficients(uint64_t seed, int64_t x_waves, int64_t z_waves,
                              pair drawn[2][SHAPES]) {
    const bool is_mirrored = x_waves == 0 && z_waves < 0;
    uint64_t index =
        ((uint64_t)x_waves << 40) + ((uint64_t)(is_mirrored ? -z_waves : z_waves) << 8);
    for (int field = 0; field < 2; field++)
        for (int n = 0; n < SHAPES; n++, index += 2)
            drawn[field][n] =
                (pair){random_at(seed, index), (is_mirrored ? -1 : 1) * random_at(seed, index + 1)};
}

static pair polynomial(const pair coefficients[SHAPES], double y, double scale) {
    pair sum = {0, 0};
    double before = y, now = 1;
    for (int n = 0; n < SHAPES; n++) {
        sum = combine(1, sum, scale * now / (n + 1), coefficients[n]);
        const double next = 2 * y * now - before;
        before = now;
        now = next;
    }
    return sum;
}

/* The factors of k give u, v and w like sizes; those of 1 - y^2 meet the walls' conditions. */
static void draw_mode(const channel *flow, uint64_t seed, bandwidth waves, int64_t i) {
    const channel_grid *grid = &flow->grid;
    const int64_t x_waves = i % grid->columns, z_waves = channel_spanwise_waves(grid, i);
    const double size =
        exp(-pow((double)x_waves / waves.along_x, 2) - pow((double)z_waves / waves.along_z, 2));
    const double k = sqrt(grid->k2[2 * i]);
    pair drawn[2][SHAPES];
    draw_coefficients(seed, x_waves, z_waves, drawn);
    for (int64_t j = flow->planes.first; imex_range_holds(flow->planes, j) && size > 1e-16; j++) {
        const double face = grid->rows[j].face, centre = grid->rows[j].centre;
        double *slice = channel_slice(flow, j);
        store_pair(slice, i,
                   polynomial(drawn[0], face, size * k / hypot(k, 3) * pow(1 - face * face, 2)));
        store_pair(slice, grid->modes + i,
                   polynomial(drawn[1], centre, size * k * (1 - centre * centre)));
    }
}

static void disturb(const channel *flow, double noise, uint64_t seed, bandwidth waves) {
    memset(flow->state.host, 0, (size_t)flow->state.values * sizeof(double));
    if (noise == 0)
        return;
    for (int64_t i = 1; i < flow->grid.modes; i++)
        draw_mode(flow, seed, waves, i);
    const double scale = noise / sqrt(2 * channel_find_totals(flow).fluctuation_energy);
    for (int64_t i = 0; i < flow->state.values; i++)
        flow->state.host[i] *= scale;
}

void channel_match_flow_rate(const channel *flow) {
    const double scale = channel_bulk_velocity(flow) / channel_find_totals(flow).bulk_velocity;
    for (int64_t j = flow->planes.first; flow->holds_flow_rate && imex_range_holds(flow->planes, j);
         j++)
        *channel_mean(flow, j) *= scale;
}

/* 1 - y^2, in the form that is exactly steady on the grid. */
void channel_start_laminar(const channel *flow, double noise, uint64_t seed) {
    const channel_row *rows = flow->grid.rows;
    disturb(flow, noise, seed, (bandwidth){4, 4});
    for (int64_t j = flow->planes.first; imex_range_holds(flow->planes, j); j++)
        *channel_mean(flow, j) = flow->centreline * (1 - rows[j].face * rows[j + 1].face);
    channel_match_flow_rate(flow);
}

/* Exact under a pressure gradient; otherwise from Dean's law, Re_tau = 0.09 Re_bulk^0.88. */
static double expected_re_tau(const channel *flow) {
    const double re = flow->centreline / flow->nu;
    return flow->holds_flow_rate ? 0.09 * pow(4 * re / 3, 0.88) : sqrt(2 * re);
}

double channel_turbulent_noise(const channel *flow) {
    return 2.5 * expected_re_tau(flow) * flow->nu;
}

/* Reichardt's profile, and eddies down to the size of those near a wall: 600 by 150 wall units. */
void channel_start_turbulent(const channel *flow, double noise, uint64_t seed) {
    const double re_tau = expected_re_tau(flow);
    disturb(flow, noise, seed,
            (bandwidth){fmax(2, flow->shape.lx * re_tau / 600),
                        fmax(2, flow->shape.lz * re_tau / 150)});
    for (int64_t j = flow->planes.first; imex_range_holds(flow->planes, j); j++) {
        const double y = (1 - fabs(flow->grid.rows[j].centre)) * re_tau;
        *channel_mean(flow, j) =
            re_tau * flow->nu *
            (log1p(0.41 * y) / 0.41 + 7.8 * (1 - exp(-y / 11) - y / 11 * exp(-y / 3)));
    }
    channel_match_flow_rate(flow);
}
