// The channel's transforms and nonlinear term on a GPU. The functions are those of channel_kernels.
#pragma once

#include "problems/channel/device.cuh"

namespace gpu_channel {

int64_t batch(const channel *flow);
int64_t transform_scratch(const channel *flow);
const char *make_plans(channel *flow);
const char *bind_plans(const channel *flow);

int find_values(const channel *flow, const channel_worker *worker, channel_batch batch,
                double *const values[COMPONENTS]);
imex_block_fn advection;

} // namespace gpu_channel
