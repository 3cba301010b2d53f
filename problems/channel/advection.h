/* The nonlinear term on the CPU, in divergence form, from three inverse and five forward transforms
 * a plane.
 */
#ifndef IMEXRK_PROBLEMS_CHANNEL_ADVECTION_H
#define IMEXRK_PROBLEMS_CHANNEL_ADVECTION_H

#include "problems/channel/kernels.h"

#ifdef __cplusplus
extern "C" {
#endif

/* As find_values of channel_kernels. */
int channel_find_values(const channel *flow, const channel_worker *worker, channel_batch batch,
                        double *const values[COMPONENTS]);

imex_block_fn channel_advection;

#ifdef __cplusplus
}
#endif

#endif
