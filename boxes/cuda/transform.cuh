// A box's transforms on a GPU. The last three are as in imex_box_kernels.
#pragma once

#include "boxes/cuda/gpu.cuh"

namespace imex::detail {

// Sizes each axis's batch to about so many values, and returns the doubles of the largest.
int64_t size_batches(const imex_box_run *run, int64_t values, BoxGpu &gpu);

imex_status plan_ffts(imex_box_run *run);
void forget_ffts(imex_box_run *run);
void transform_box(imex_box_run *run, imex_box_array array, imex_transform_direction direction);

} // namespace imex::detail
