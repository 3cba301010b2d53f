// A box's terms on slabs. As in imex_box_kernels.
#pragma once

#include "boxes/cuda/gpu.cuh"

namespace imex::detail {

// The window's strides, and the doubles that it needs with room for a spectral g's output.
int64_t shape_window(const imex_box_run *run, BoxGpu &gpu);
void place_window(const imex_box_run *run, BoxGpu &gpu);

void copy_slices(imex_box_run *run, imex_box_view to, imex_box_view from, int components,
                 int64_t slices);

int multiply_by_mass(const imex_block *block, void *user);
int multiply_by_stiff(const imex_block *block, void *user);
int evaluate_nonstiff(const imex_block *block, void *user);
imex_status evaluate_spectral(imex_box_run *run, double t, imex_value *u);

} // namespace imex::detail
