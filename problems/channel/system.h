/* The channel as the integrator sees it: M, A and g on blocks of planes, and a solver. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_SYSTEM_H
#define IMEXRK_PROBLEMS_CHANNEL_SYSTEM_H

#include "problems/channel/channel.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Collective. Describes the system without allocating, which is enough for imex_bytes. */
imex_status channel_describe(channel *flow, imex_integrator *rk);

/* For v, the vorticity and the mean profiles at the grid points. */
imex_status channel_set_tolerances(const channel *flow, imex_integrator *rk, double rtol,
                                   double atol);

/* A stability hook, whose user pointer is the flow. */
imex_stability_fn channel_limit_step;

#ifdef __cplusplus
}
#endif

#endif
