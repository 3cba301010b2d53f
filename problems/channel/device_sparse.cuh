// The channel's banded solves through cuSPARSE.
#pragma once

#include "problems/channel/device.cuh"

namespace gpu_channel {

int64_t sparse_lines(const channel_grid *grid);
int64_t sparse_scratch(const channel_grid *grid);
const char *open_sparse(const channel *flow);
int solve_by_sparse(const solve_task *task);

} // namespace gpu_channel
