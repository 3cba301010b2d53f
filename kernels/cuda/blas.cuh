// Unfused updates through cuBLAS.
#pragma once

#include "kernels/cuda/pointwise.cuh"

namespace imex::detail {

void lay_out_blas(Gpu &gpu, const imex_layout &layout);
imex_status open_blas(Gpu &gpu);
void close_blas(Gpu &gpu);
imex_status blas_updates(const Gpu &gpu, const Pass &pass, Points points);

} // namespace imex::detail
