/* What needs the velocity at the grid points: the CFL number, the divergence, and snapshots. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_VALUES_H
#define IMEXRK_PROBLEMS_CHANNEL_VALUES_H

#include "problems/channel/channel.h"

#ifdef __cplusplus
extern "C" {
#endif

/* These look at the marched state, and are collective. The rate is the largest |u|/dx + |v|/dy +
 * |w|/dz. */
const char *channel_advection_rate(const channel *flow, double *rate);
const char *channel_largest_divergence(const channel *flow, double *largest);

/* (u, v, w) at each point of the plane through the centres of cells j. After
 * channel_fetch_plane_above, this rank's planes must be asked for in order. NULL if that fails. */
const double *channel_velocity_plane(const channel *flow, int64_t j);

#ifdef __cplusplus
}
#endif

#endif
