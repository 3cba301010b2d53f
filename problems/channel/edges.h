/* The neighbours' nearest planes, which lie each side of a rank's state. Only what is done between
 * steps needs them: the integrator fetches its own halos. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_EDGES_H
#define IMEXRK_PROBLEMS_CHANNEL_EDGES_H

#include "problems/channel/channel.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Collective. Puts up to CHANNEL_HALO planes on each side of the host's state. */
void channel_swap_host_edges(const channel *flow, int planes);

/* Collective. Puts one plane above the marched state. */
const char *channel_fetch_plane_above(const channel *flow);

#ifdef __cplusplus
}
#endif

#endif
