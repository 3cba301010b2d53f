/* The nonlinear term, in divergence form, from three inverse and five forward transforms a plane.
 */
#ifndef IMEXRK_PROBLEMS_CHANNEL_ADVECTION_H
#define IMEXRK_PROBLEMS_CHANNEL_ADVECTION_H

#include "problems/channel/worker.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Returns 0 or a failure's code. Finds the modes of the velocity, or with `as_divergence` puts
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

#ifdef __cplusplus
}
#endif

#endif
