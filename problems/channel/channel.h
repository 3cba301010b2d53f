/* Incompressible flow between walls at y = -1 and 1, periodic in x and z. See docs/channel.md. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_CHANNEL_H
#define IMEXRK_PROBLEMS_CHANNEL_CHANNEL_H

#include "problems/channel/grid.h"
#include "problems/state.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Set the members above `state`, and zero the rest. */
typedef struct {
    channel_shape shape;
    double nu;
    double centreline; /* of the laminar flow, which sets the flow rate or the pressure gradient */
    bool holds_flow_rate; /* or else the pressure gradient */
    double cfl;           /* for channel_limit_step */
    int threads;          /* at most; 0 asks OpenMP */

    problem_state state;
    channel_grid grid;    /* with its tables in host memory, */
    channel_grid working; /* and where the state is marched */
    const struct channel_kernels *kernels;
    int64_t batch; /* planes that are transformed at once */
    struct channel_worker *workers;
    double *tables, *storage;
    void *solver;
    double last_rate; /* as channel_limit_step found it */
} channel;

/* Describes the system without allocating, which is enough for imex_bytes. */
imex_status channel_describe(channel *flow, imex_integrator *rk);

/* What the flow holds, or will hold, besides the registers: in all, and on a GPU. */
int64_t channel_bytes(const channel *flow);
int64_t channel_device_bytes(const channel *flow);

/* Allocates all but the state. channel_release frees that too. */
const char *channel_prepare(channel *flow);
void channel_release(channel *flow);

/* For v, the vorticity and the mean profiles at the grid points. */
imex_status channel_set_tolerances(const channel *flow, imex_integrator *rk, double rtol,
                                   double atol);

/* A stability hook, whose user pointer is the flow. */
imex_stability_fn channel_limit_step;

/* These fill the host's state. The disturbance has the given r.m.s. speed. */
void channel_start_laminar(const channel *flow, double noise, uint64_t seed);
void channel_start_turbulent(const channel *flow, double noise, uint64_t seed);
double channel_turbulent_noise(const channel *flow); /* enough to trip the flow */
const char *channel_refine(const channel *flow, const channel_shape *shape, const double *state);

/* Scales the host's mean profile to the flow rate, if that is held. */
void channel_match_flow_rate(const channel *flow);

/* These look at the marched state. The rate is the largest |u|/dx + |v|/dy + |w|/dz. */
const char *channel_advection_rate(const channel *flow, double *rate);
const char *channel_largest_divergence(const channel *flow, double *largest);

/* (u, v, w) at each point of the plane through the centres of cells j. The planes must be asked for
 * in order from 0. NULL if a GPU failed. */
const double *channel_velocity_plane(const channel *flow, int64_t j);

#ifdef __cplusplus
}
#endif

#endif
