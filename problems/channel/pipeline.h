/* The solve in y, when each rank holds a slab of planes. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_PIPELINE_H
#define IMEXRK_PROBLEMS_CHANNEL_PIPELINE_H

#include "problems/channel/kernels.h"

/* The room that the solve across ranks needs where the state is marched, and on the host. */
int64_t channel_pipeline_values(const channel *flow);
int64_t channel_pipeline_host_values(const channel *flow);
int channel_solve_across_ranks(const channel *flow, const solve_task *task);

#endif
