// Exact carries for tiles, where the solve reaches too far for them to overlap.
#pragma once

#include "kernels/cuda/gpu.cuh"

namespace imex::detail {

// The factors settle within `head_rows`.
void lay_out_long_reach(Gpu &gpu, const imex_layout &layout, int64_t head_rows);

// Fills gpu.tile_carries.
imex_status find_carries(const Gpu &gpu, const Slot &slot, const Stage &stage);

} // namespace imex::detail
