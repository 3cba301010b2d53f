// Your own g, compiled into the fused stage kernel. For nvcc, with C++17 or later.
//
//     struct Reaction {
//         static constexpr int halo = 0;
//         // g at point i; u[-halo] ... u[halo] are the values round it
//         __device__ double operator()(double t, int64_t i, const double *u) const;
//     };
//     imex::set_explicit(rk, &reaction);
//
// i counts values, and the halo counts slices: on a grid of width w, the next slice is at u[w].
#pragma once

#include <imexrk/detail/kernel.h>
#include <imexrk/detail/one_register.cuh>

namespace imex {
namespace detail {

template <class G>
__global__ void evaluate_kernel(const imex_block block, const __grid_constant__ G g) {
    for (int64_t i = first_index(); i < block.count * block.width; i += index_stride())
        block.out[i] = g(block.t, block.first * block.width + i, block.u + i);
}

// For the passes that the fused kernel cannot make.
template <class G> int evaluate(const imex_block *block, void *g) {
    return detail::launch(evaluate_kernel<G>, blocks_for(block->count * block->width), 0,
                          static_cast<cudaStream_t>(block->stream), *block,
                          *static_cast<const G *>(g));
}

template <class G> int launch_fused(const void *stage, void *g) {
    if (!stage)
        return static_cast<int>(sizeof(G));
    return detail::launch_either(*static_cast<const Partition *>(stage),
                                 *static_cast<const G *>(g));
}

} // namespace detail

// `g` is in host memory and is borrowed. Each launch takes a copy of it.
template <class G> imex_status set_explicit(imex_integrator *rk, const G *g) {
    return imex_private_set_kernel(rk, IMEX_KERNEL_VERSION, G::halo, detail::evaluate<G>,
                                   detail::launch_fused<G>, const_cast<G *>(g));
}

} // namespace imex
