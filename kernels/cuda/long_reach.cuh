// Exact carries between tiles.
#pragma once

#include "kernels/cuda/gpu.cuh"

namespace imex::detail {

imex_status find_carries(const Gpu &gpu, const Stage &stage);

} // namespace imex::detail
