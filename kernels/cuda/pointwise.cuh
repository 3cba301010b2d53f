// Passes that need no neighbours, and diagonal matrices.
#pragma once

#include "kernels/cuda/gpu.cuh"

namespace imex::detail {

Updates updates_of(const Gpu &gpu, const Pass &pass);

// Values [first, first + count), where `stage`, `f` and `g` start. A NULL f is the diagonal's.
struct Points {
    int64_t first, count;
    const imex_value *stage, *f, *g;
};
imex_status pointwise_pass(const Gpu &gpu, const Pass &pass, Points points);
imex_status multiply_diagonal(const Gpu &gpu, const imex_term &matrix, const imex_block &block);
imex_status solve_diagonal(const Gpu &gpu, double gamma, imex_value *u);

} // namespace imex::detail
