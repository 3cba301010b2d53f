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
    share planes;         /* this rank's */
    channel_grid grid;    /* with its tables in host memory, */
    channel_grid working; /* and where the state is marched */
    const struct channel_kernels *kernels;
    int64_t batch; /* planes that are transformed at once */
    struct channel_worker *workers;
    double *tables, *storage;
    double *pipeline, *messages; /* for the solve across ranks; the second in host memory */
    int64_t strips_in_group;
    void *solver;
    double last_rate; /* as channel_limit_step found it */
} channel;

/* Of the laminar flow; a fixed flow rate keeps it. */
static inline double channel_bulk_velocity(const channel *flow) {
    return 2 * flow->centreline / 3;
}

/* Slice j of the host's state, which may be a neighbour's once the edges are swapped. */
static inline double *channel_slice(const channel *flow, int64_t j) {
    return flow->state.host + (j - flow->planes.first) * channel_width(&flow->grid);
}

/* Its mean velocities, U and W. */
static inline double *channel_mean(const channel *flow, int64_t j) {
    return channel_slice(flow, j) + channel_mean_at(&flow->grid, 0);
}

/* Describing the flow, filling its state and measuring it are collective. */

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

/* From the state of a coarser grid, of which this rank has the planes that it needs. */
share channel_coarse_planes(const channel *flow, const channel_shape *shape);
const char *channel_refine(const channel *flow, const channel_shape *shape, const double *planes);

/* Beside the host's state, up to CHANNEL_HALO planes each way; or beside the marched one. */
void channel_swap_host_edges(const channel *flow, int planes);
const char *channel_fetch_plane_above(const channel *flow);

/* Scales the host's mean profile to the flow rate, if that is held. */
void channel_match_flow_rate(const channel *flow);

/* These look at the marched state. The rate is the largest |u|/dx + |v|/dy + |w|/dz. */
const char *channel_advection_rate(const channel *flow, double *rate);
const char *channel_largest_divergence(const channel *flow, double *largest);

/* (u, v, w) at each point of the plane through the centres of cells j. After
 * channel_fetch_plane_above, this rank's planes must be asked for in order. NULL if that fails. */
const double *channel_velocity_plane(const channel *flow, int64_t j);

#ifdef __cplusplus
}
#endif

#endif
