/* Averages over planes, from the modes of the host's state, and their running means over time.
 * They are collective, and every rank gets them whole. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_STATISTICS_H
#define IMEXRK_PROBLEMS_CHANNEL_STATISTICS_H

#include "problems/channel/channel.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    double bulk_velocity;
    double re_tau; /* from the mean shear at both walls */
    double mean_energy,
        fluctuation_energy; /* per unit volume: of the plane means, and of the rest */
} channel_totals;

channel_totals channel_find_totals(const channel *flow);

/* A record of statistics is one array: these numbers, ... */
enum { STATISTICS_SAMPLES, STATISTICS_FROM, STATISTICS_TO, STATISTICS_HEAD };

/* ... and then these tables, with a row for each cell. The stresses are covariances about each
 * moment's plane means. A spectrum has an entry for each |k|, and sums to its variance. */
typedef enum {
    MEAN_U,
    MEAN_W,
    STRESS_UU,
    STRESS_VV,
    STRESS_WW,
    STRESS_UV,
    STRESS_UW,
    STRESS_VW,
    SPECTRUM_UU_X,
    SPECTRUM_VV_X,
    SPECTRUM_WW_X,
    SPECTRUM_UU_Z,
    SPECTRUM_VV_Z,
    SPECTRUM_WW_Z,
    CHANNEL_TABLES
} channel_table;

int64_t channel_table_columns(const channel_grid *grid, channel_table table);

/* Where a table starts in the record. CHANNEL_TABLES gives the record's length. */
int64_t channel_table_start(const channel_grid *grid, channel_table table);

/* Takes in the state at time t, weighted by the time since the last sample. If there are no samples
 * the record begins with this one. */
void channel_sample(const channel *flow, double t, double *record);

#ifdef __cplusplus
}
#endif

#endif
