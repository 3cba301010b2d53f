// The fused stage kernel.
#pragma once

#include "kernels/cuda/gpu.cuh"

namespace imex::detail {

struct NoG {
    __device__ double operator()(double, int64_t, const double *) const { return 0; }
};

// A band's product reads its whole padded stencil.
inline int margin_for_halo(int halo) {
    return halo > IMEX_HALF_BAND ? halo : IMEX_HALF_BAND;
}

// The partition must have its margin.
void cut_line(const Gpu &gpu, int window, Partition &cut);
imex_status save_edges(const Gpu &gpu, Partition &cut);

void lay_out_tiles(Gpu &gpu, const imex_layout &layout);
bool tiles_can_solve(const Gpu &gpu, const imex_factors &factors, int halo);
imex_status tile_pass(const Gpu &gpu, const Pass &pass);

} // namespace imex::detail
