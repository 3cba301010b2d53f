// Replays a fixed step as a CUDA graph.
#pragma once

#include "kernels/cuda/gpu.cuh"

namespace imex::detail {

// After the rest of the layout.
void lay_out_replay(Gpu &gpu, const imex_layout &layout);

// The two calls of imex_device round a step.
imex_status begin_step(void *context, const imex_pass *passes, int count, imex_queueing *how);
imex_status end_step(void *context, imex_status status);

// Where a pass that is being captured finds the time of its g; otherwise null.
const double *replayed_time(const Gpu &gpu, const imex_pass *pass);

// For when something changes that a step's passes do not show.
void forget_graph(Gpu &gpu);
void close_replay(Gpu &gpu);

} // namespace imex::detail
