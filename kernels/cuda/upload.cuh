// Copies from the host that do not wait for the stream.
#pragma once

#include "kernels/cuda/gpu.cuh"

namespace imex::detail {

void lay_out_staging(Gpu &gpu, const imex_layout &layout);

// The host's array can be reused at once.
imex_status upload(const Gpu &gpu, void *to, const void *from, int64_t bytes);

// To gpu.walls. They are in host memory, unless an MPI that reads the device has put them there.
imex_status upload_walls(const Gpu &gpu, const imex_walls &walls);

// Waits until all the queued work is done.
imex_status wait_for_stream(const Gpu &gpu, const char *doing);

} // namespace imex::detail
