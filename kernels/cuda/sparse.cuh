// Banded solves through cuSPARSE.
#pragma once

#include "kernels/cuda/gpu.cuh"

namespace imex::detail {

void lay_out_sparse(Gpu &gpu, const imex_layout &layout);
imex_status open_sparse(Gpu &gpu);
void close_sparse(Gpu &gpu);
imex_status check_sparse_fits(const Gpu &gpu, const imex_factors &factors);
imex_status sparse_solve(const Gpu &gpu, const imex_factors &factors, imex_value *u);

} // namespace imex::detail
