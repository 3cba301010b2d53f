/* One thread's transforms and scratch. All arrays but `plane` lie where the state is marched. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_WORKER_H
#define IMEXRK_PROBLEMS_CHANNEL_WORKER_H

#include "problems/channel/channel.h"
#include "problems/channel/kernels.h"

#include <imexrk/spectral.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { ALONG_X, ALONG_Y, ALONG_Z, COMPONENTS };

typedef struct channel_worker {
    imex_fft *fft;
    double *modes[COMPONENTS];     /* a batch each */
    double *values[2][COMPONENTS]; /* the latest batch, and the one before, by turns */
    double *flux;                  /* a batch of values */
    double *ring[FLUXES];          /* the modes of the latest batches */
    double *solve_scratch;
    double *plane; /* for output, in host memory; only the first worker has one */

    int64_t batches;   /* made since the ring was last begun */
    int64_t next_cell; /* the first of the next batch */
} channel_worker;

/* Enough whole batches to hold one, and the two planes before it. */
static inline int64_t channel_ring_planes(const channel *flow) {
    return flow->batch > 1 ? 2 * flow->batch : 3;
}

/* Each returns 0 or a failure's code. Finds the modes of the velocity, or with `as_divergence` puts
 * the divergence for v, and transforms them. Plane p of `values` is of cell first + p; only planes
 * [begin, end) are filled. `slices` starts at cell `first`. */
typedef struct {
    const double *slices;
    int64_t first, begin, end;
    double upper; /* where v is taken: 1 on the upper face, 0.5 at the centre */
    bool as_divergence;
} channel_batch;
int channel_find_values(const channel *flow, const channel_worker *worker, channel_batch batch,
                        double *const values[COMPONENTS]);

imex_block_fn channel_advection;

/* The room that the solve across ranks needs where the state is marched, and on the host. */
int64_t channel_pipeline_values(const channel *flow);
int64_t channel_pipeline_host_values(const channel *flow);
int channel_solve_across_ranks(const channel *flow, const solve_task *task);

#ifdef __cplusplus
}
#endif

#endif
