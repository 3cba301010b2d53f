// The general pass.
#pragma once

#include "kernels/cuda/gpu.cuh"

namespace imex::detail {

void lay_out_slabs(Gpu &gpu, const imex_layout &layout);
imex_status slab_pass(const Gpu &gpu, const Pass &pass);

} // namespace imex::detail
