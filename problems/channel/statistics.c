/* By Parseval's theorem a plane's mean of a product is a sum over modes, in which those with kx > 0
 * count twice. What lies on faces is averaged to the centres after it is multiplied, so uv is the
 * very flux that the equations hold, and the total stress of a steady flow is exactly linear. */
#include "problems/channel/statistics.h"

#include "problems/channel/edges.h"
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
    enum { SHEAR, BULK, MEAN_ENERGY, FLUCTUATIONS, SUMS };
    double sums[SUMS] = {0};
    channel_swap_host_edges(flow, 1);
    for (int64_t j = flow->planes.first; imex_range_holds(flow->planes, j); j++) {
        const channel_row *row = &grid->rows[j];
        const pair mean = load_pair(channel_mean(flow, j), 0);
        sums[SHEAR] += mean.re *
                       (j == 0              ? row->per_gap
                        : j + 1 == grid->ny ? row[1].per_gap
                                            : 0) /
                       2;
        sums[BULK] += row->height * mean.re / 2;
        sums[MEAN_ENERGY] += row->height * dot(mean, mean) / 4;
        sums[FLUCTUATIONS] += slice_energy(grid, channel_slice(flow, j), j);
    }
    imex_ranks_sum(channel_ranks(flow), sums, SUMS);
    return (channel_totals){sums[BULK], sqrt(fabs(sums[SHEAR]) / flow->nu), sums[MEAN_ENERGY],
                            sums[FLUCTUATIONS]};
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
static void add_cell(const channel *flow, int64_t j, double weight,
                     double *const rows[CHANNEL_TABLES]) {
    const channel_grid *grid = &flow->grid;
    const int64_t lower = j > 0 ? j - 1 : j, upper = j + 1 < grid->ny ? j + 1 : j;
    const double *slice = channel_slice(flow, j);
    *rows[MEAN_U] += weight * channel_mean(flow, j)[0];
    *rows[MEAN_W] += weight * channel_mean(flow, j)[1];
    for (int64_t i = 1; i < grid->modes; i++) {
        /* At a wall v is zero, so the cell stands in for its missing neighbour. */
        const mode_velocity own = velocity_of(grid, slice, j, 0, i),
                            under = velocity_of(grid, channel_slice(flow, lower), lower, 0, i),
                            over = velocity_of(grid, channel_slice(flow, upper), upper, 0, i);
        const pair v_over = velocity_of(grid, slice, j, 1, i).v;
        const double part = weight * multiplicity(grid, i);
        const double variances[] = {
            dot(own.u, own.u), (dot(own.v, own.v) + dot(v_over, v_over)) / 2, dot(own.w, own.w)};
        for (int k = 0; k < 3; k++) {
            *rows[STRESS_UU + k] += part * variances[k];
            rows[SPECTRUM_UU_X + k][i % grid->columns] += part * variances[k];
            rows[SPECTRUM_UU_Z + k][llabs(channel_spanwise_waves(grid, i))] += part * variances[k];
        }
        *rows[STRESS_UW] += part * dot(own.u, own.w);
        *rows[STRESS_UV] +=
            part / 4 *
            (dot(combine(1, own.u, 1, under.u), own.v) + dot(combine(1, own.u, 1, over.u), v_over));
        *rows[STRESS_VW] +=
            part / 4 *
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
    channel_swap_host_edges(flow, CHANNEL_HALO);
#pragma omp parallel for num_threads(flow->threads) if (flow->threads > 1)
    for (int64_t j = 0; j < grid->ny; j++) {
        const bool is_own = imex_range_holds(flow->planes, j);
        double *rows[CHANNEL_TABLES];
        for (channel_table table = MEAN_U; table < CHANNEL_TABLES; table++) {
            const int64_t columns = channel_table_columns(grid, table);
            rows[table] = record + channel_table_start(grid, table) + j * columns;
            for (int64_t i = 0; i < columns; i++)
                rows[table][i] *= is_own ? 1 - weight : 0;
        }
        if (is_own)
            add_cell(flow, j, weight, rows);
    }
    imex_ranks_sum(channel_ranks(flow), record + STATISTICS_HEAD,
                   channel_table_start(grid, CHANNEL_TABLES) - STATISTICS_HEAD);
}
