// Each leaves its result in the blocks' sums.
#pragma once

#include "kernels/cuda/gpu.cuh"

namespace imex::detail {

imex_status queue_fingerprint(const Gpu &gpu, const double *u);
imex_status queue_clip(const Gpu &gpu, const imex_tolerance &tolerance, double *u);

} // namespace imex::detail
