/* By Parseval's theorem a plane's mean of a product is a sum over modes, in which those with kx > 0
 * count twice. What lies on faces is averaged to the centres after it is multiplied, so uv is the
 * very flux that the equations hold, and the total stress of a steady flow is exactly linear. */
#include "problems/channel/statistics.h"

#include "problems/channel/formulas.h"

#include <stdlib.h>

/* Re (a conj b) */
static double dot(pair a, pair b) {
    return a.re * b.re + a.im * b.im;
}

static double multiplicity(const channel_grid *grid, int64_t mode) {
    return grid->kx[mode] > 0 ? 2 : 1;
}

/* |u|^2 + |w|^2 = (|dv/dy|^2 + |omega|^2) / k^2 */
IMEX_VECTORIZED static double slice_energy(const channel_grid *given, const double *slice,
                                           int64_t j) {
    const channel_grid grid = *given;
    const channel_row row = grid.rows[j];
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int64_t i = 1; i < grid.modes; i++) {
        const mode_velocity at = velocity_of(&grid, slice, j, 0, i);
        sum += multiplicity(&grid, i) *
               (row.height * (dot(at.u, at.u) + dot(at.w, at.w)) + row.gap * dot(at.v, at.v));
    }
    return sum / 4;
}

channel_totals channel_find_totals(const channel *flow) {
    const channel_grid *grid = &flow->grid;
    const double *state = flow->state.host;
    const double shear =
        (state[channel_mean_at(grid, 0)] * grid->rows[0].per_gap +
         state[channel_mean_at(grid, grid->ny - 1)] * grid->rows[grid->ny].per_gap) /
        2;
    channel_totals totals = {.re_tau = sqrt(fabs(shear) / flow->nu)};
    for (int64_t j = 0; j < grid->ny; j++) {
        const pair mean = load_pair(state + channel_mean_at(grid, j), 0);
        totals.bulk_velocity += grid->rows[j].height * mean.re / 2;
        totals.mean_energy += grid->rows[j].height * dot(mean, mean) / 4;
        totals.fluctuation_energy += slice_energy(grid, state + j * channel_width(grid), j);
    }
    return totals;
}

int64_t channel_table_columns(const channel_grid *grid, channel_table table) {
    return table < SPECTRUM_UU_X   ? 1
           : table < SPECTRUM_UU_Z ? grid->columns
                                   : grid->modes / grid->columns / 2 + 1;
}

int64_t channel_table_start(const channel_grid *grid, channel_table table) {
    int64_t start = STATISTICS_HEAD;
    for (channel_table earlier = MEAN_U; earlier < table; earlier++)
        start += grid->ny * channel_table_columns(grid, earlier);
    return start;
}

/* Adds `weight` times cell j's share of each table to that table's row. */
static void add_cell(const channel_grid *grid, const double *state, int64_t j, double weight,
                     double *const rows[CHANNEL_TABLES]) {
    const int64_t width = channel_width(grid), lower = j > 0 ? j - 1 : j,
                  upper = j + 1 < grid->ny ? j + 1 : j;
    const double *slice = state + j * width;
    *rows[MEAN_U] += weight * state[channel_mean_at(grid, j)];
    *rows[MEAN_W] += weight * state[channel_mean_at(grid, j) + 1];
    for (int64_t i = 1; i < grid->modes; i++) {
        /* At a wall v is zero, so the cell stands in for its missing neighbour. */
        const mode_velocity own = velocity_of(grid, slice, j, 0, i),
                            under = velocity_of(grid, state + lower * width, lower, 0, i),
                            over = velocity_of(grid, state + upper * width, upper, 0, i);
        const pair v_over = velocity_of(grid, slice, j, 1, i).v;
        const double share = weight * multiplicity(grid, i);
        const double variances[] = {
            dot(own.u, own.u), (dot(own.v, own.v) + dot(v_over, v_over)) / 2, dot(own.w, own.w)};
        for (int k = 0; k < 3; k++) {
            *rows[STRESS_UU + k] += share * variances[k];
            rows[SPECTRUM_UU_X + k][i % grid->columns] += share * variances[k];
            rows[SPECTRUM_UU_Z + k][llabs(channel_spanwise_waves(grid, i))] += share * variances[k];
        }
        *rows[STRESS_UW] += share * dot(own.u, own.w);
        *rows[STRESS_UV] +=
            share / 4 *
            (dot(combine(1, own.u, 1, under.u), own.v) + dot(combine(1, own.u, 1, over.u), v_over));
        *rows[STRESS_VW] +=
            share / 4 *
            (dot(combine(1, own.w, 1, under.w), own.v) + dot(combine(1, own.w, 1, over.w), v_over));
    }
}

void channel_sample(const channel *flow, double t, double *record) {
    const channel_grid *grid = &flow->grid;
    const bool is_first = record[STATISTICS_SAMPLES] == 0;
    if (!is_first && t <= record[STATISTICS_TO])
        return;
    const double weight =
        is_first ? 1 : (t - record[STATISTICS_TO]) / (t - record[STATISTICS_FROM]);
    record[STATISTICS_SAMPLES]++;
    record[STATISTICS_FROM] = is_first ? t : record[STATISTICS_FROM];
    record[STATISTICS_TO] = t;
    for (int64_t i = STATISTICS_HEAD; i < channel_table_start(grid, CHANNEL_TABLES); i++)
        record[i] *= 1 - weight;
#pragma omp parallel for num_threads(flow->threads) if (flow->threads > 1)
    for (int64_t j = 0; j < grid->ny; j++) {
        double *rows[CHANNEL_TABLES];
        for (channel_table table = MEAN_U; table < CHANNEL_TABLES; table++)
            rows[table] =
                record + channel_table_start(grid, table) + j * channel_table_columns(grid, table);
        add_cell(grid, flow->state.host, j, weight, rows);
    }
}
