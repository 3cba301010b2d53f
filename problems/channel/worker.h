/* One thread's transforms and scratch. All arrays but `plane` lie where the state is marched. A GPU
 * has one worker, with no `fft`, `modes`, `flux` or `ring`: see device_advection.cu. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_WORKER_H
#define IMEXRK_PROBLEMS_CHANNEL_WORKER_H

#include "problems/channel/channel.h"
#include "problems/channel/formulas.h"

#include <imexrk/spectral.h>

enum { ALONG_X, ALONG_Y, ALONG_Z, COMPONENTS };

typedef struct channel_worker {
    imex_fft *fft;
    double *modes[COMPONENTS];     /* a batch each */
    double *values[2][COMPONENTS]; /* the latest batch, and the one before, by turns */
    double *flux;                  /* a batch of values */
    double *ring[FLUXES];          /* the modes of the latest batches */
    double *solve_scratch;
    double *response; /* for flow_rate_response */
    double *largest;  /* one value */
    double *plane;    /* for output, in host memory; only the first worker has one */

    int64_t batches;   /* made since the ring was last begun */
    int64_t next_cell; /* the first of the next batch */
} channel_worker;

/* The planes of each of a GPU's arrays: a batch of slices needs two cells below it, and one above.
 */
static inline int64_t channel_gpu_planes(const channel *flow) {
    return flow->batch + 3;
}

/* Enough whole batches to hold one, and the two planes before it. */
static inline int64_t channel_ring_planes(const channel *flow) {
    return flow->batch > 1 ? 2 * flow->batch : 3;
}

#endif
