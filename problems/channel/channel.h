/* Incompressible flow between walls at y = -1 and 1, periodic in x and z. See docs/channel.md. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_CHANNEL_H
#define IMEXRK_PROBLEMS_CHANNEL_CHANNEL_H

#include "problems/channel/grid.h"
#include "problems/state.h"

/* Set the members above `state`, and zero the rest. */
typedef struct {
    channel_shape shape;
    double nu;
    double centreline;    /* the laminar speed; it sets the flow rate or the pressure gradient */
    bool holds_flow_rate; /* if not, the pressure gradient is held */
    double cfl;           /* the CFL number that channel_limit_step aims at */
    bool uses_cusparse;   /* on a GPU, instead of a thread for each line */
    int threads;          /* the most threads to use; 0 asks OpenMP */

    problem_state state;
    imex_range planes;    /* this rank's */
    channel_grid grid;    /* its tables are in host memory */
    channel_grid working; /* its tables are where the state is marched */
    const struct channel_kernels *kernels;
    int64_t batch; /* planes that are transformed at once */
    struct channel_worker *workers;
    double *tables, *storage;
    double *pipeline,
        *messages; /* buffers of the solve across ranks; the messages are in host memory */
    int64_t strips_in_group;
    void *libraries;          /* a GPU's plans and handles */
    int64_t scratch_of_plans; /* the values that those plans need, with their work areas */
    double last_rate;         /* the advection rate that channel_limit_step last found */
} channel;

static inline const imex_ranks *channel_ranks(const channel *flow) {
    return state_ranks(&flow->state);
}

/* The laminar flow's bulk velocity, which a fixed flow rate keeps. */
static inline double channel_bulk_velocity(const channel *flow) {
    return 2 * flow->centreline / 3;
}

/* Minus the pressure gradient. A held flow rate finds its own, in each solve. */
static inline double channel_forcing(const channel *flow) {
    return flow->holds_flow_rate ? 0 : 2 * flow->nu * flow->centreline;
}

/* Slice j of the host's state, which may be a neighbour's once the edges are swapped. */
static inline double *channel_slice(const channel *flow, int64_t j) {
    return flow->state.host + (j - flow->planes.first) * channel_width(&flow->grid);
}

/* The mean velocities U and W of slice j. */
static inline double *channel_mean(const channel *flow, int64_t j) {
    return channel_slice(flow, j) + channel_mean_at(&flow->grid, 0);
}

#endif
