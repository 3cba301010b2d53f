/* The named initial flows: a mean profile, and a random disturbance. Any v and vorticity make a
 * velocity without divergence. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_START_H
#define IMEXRK_PROBLEMS_CHANNEL_START_H

#include "problems/channel/channel.h"

#ifdef __cplusplus
extern "C" {
#endif

/* These fill the host's state, and are collective. The disturbance has the given r.m.s. speed. */
void channel_start_laminar(const channel *flow, double noise, uint64_t seed);
void channel_start_turbulent(const channel *flow, double noise, uint64_t seed);
double channel_turbulent_noise(const channel *flow); /* enough to trip the flow */

/* Scales the host's mean profile to the flow rate, if that is held. */
void channel_match_flow_rate(const channel *flow);

#ifdef __cplusplus
}
#endif

#endif
