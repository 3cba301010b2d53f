// A box's g, as a device functor. For nvcc, with C++17 or later.
//
//     struct Reaction {
//         static constexpr int halo = 1;
//         __device__ void operator()(const imex::BoxPoint &p) const {
//             p.out(0) = p.u(0) * (p.u(0, 0, 1) - p.u(0, 0, -1)) / (p.x(1, 1) - p.x(1, -1));
//         }
//     };
//     imex::set_box_explicit(rk, &reaction);
#pragma once

#include <imexrk/detail/box_slab.h>
#include <imexrk/detail/warps.cuh>

namespace imex {

class BoxPoint {
  public:
    __device__ BoxPoint(const imex_box_slab &slab, int64_t number)
        : slab_(slab), at_{number / slab.count[2] / slab.count[1],
                           number / slab.count[2] % slab.count[1], number % slab.count[2]} {}

    __device__ double t() const { return slab_.t; }
    __device__ int64_t index(int axis) const { return at_[axis] + (axis == 0 ? slab_.first : 0); }

    // The coordinate of this point, or of the one so many further along that axis.
    __device__ double x(int axis, int further = 0) const {
        return slab_.x[axis]
                   ? slab_.x[axis][at_[axis] + further]
                   : slab_.start + static_cast<double>(index(0) + further) * slab_.spacing;
    }

    // A component here, or at offsets along the axes that lie within the halo.
    __device__ double u(int component, int i = 0, int j = 0, int k = 0) const {
        return entry(slab_.u, component, i, j, k);
    }
    __device__ double &out(int component) const { return entry(slab_.out, component, 0, 0, 0); }

  private:
    __device__ double &entry(const imex_box_view &view, int component, int i, int j, int k) const {
        return view.values[component * view.component + (at_[0] + i) * view.stride[0] +
                           (at_[1] + j) * view.stride[1] + (at_[2] + k) * view.stride[2]];
    }

    const imex_box_slab &slab_;
    int64_t at_[3];
};

namespace detail {

template <class G>
__global__ void box_kernel(const __grid_constant__ imex_box_slab slab,
                           const __grid_constant__ G g) {
    const int64_t points = slab.count[0] * slab.count[1] * slab.count[2];
    for (int64_t number = first_index(); number < points; number += index_stride())
        g(BoxPoint(slab, number));
}

template <class G> int launch_on_box(const imex_box_slab *slab, void *g) {
    return detail::launch(
        box_kernel<G>, blocks_for(slab->count[0] * slab->count[1] * slab->count[2]), 0,
        static_cast<cudaStream_t>(slab->stream), *slab, *static_cast<const G *>(g));
}

} // namespace detail

// `g` is in host memory and is borrowed. Each launch takes a copy of it.
template <class G> imex_status set_box_explicit(imex_integrator *rk, const G *g) {
    return imex_private_set_box_kernel(rk, G::halo, detail::launch_on_box<G>, const_cast<G *>(g));
}

} // namespace imex
