// Each leaves its result in the blocks' sums.
#pragma once

#include "kernels/cuda/gpu.cuh"

namespace imex::detail {

imex_status queue_fingerprint(const Gpu &gpu, const imex_value *u);
imex_status queue_clip(const Gpu &gpu, const imex_tolerance &tolerance, imex_value *u);

} // namespace imex::detail
