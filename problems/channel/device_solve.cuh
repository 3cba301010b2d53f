// The channel's banded solves on a GPU, with a thread for each line.
#pragma once

#include "problems/channel/device.cuh"

namespace gpu_channel {

int64_t factor_scratch(const channel_grid *grid);

// With no carries, the planes run from wall to wall. Elimination also finds any response.
int eliminate(const solve_task *task);
int substitute(const solve_task *task);

// With the response that the elimination found.
int hold(const solve_task *task, double bulk);

} // namespace gpu_channel
