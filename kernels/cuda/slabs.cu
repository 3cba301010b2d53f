// The general pass: a slab at a time, f and g are found in scratch and then the updates are made.
#include "kernels/cuda/slabs.cuh"

#include "kernels/cuda/blas.cuh"
#include "kernels/cuda/window.cuh"

namespace imex::detail {
namespace {

__global__ void band_kernel(const __grid_constant__ imex_band band, const imex_grid grid,
                            const imex_block block) {
    for (int64_t k = first_index(); k < block.count * block.width; k += index_stride()) {
        double row[IMEX_BAND];
        imex_band_row(&band, &grid, block.first + k / block.width, k % block.width, row);
        block.out[k] =
            imex_row_times(row, band.half_width, band.goes_by_sums, block.u + k, block.width);
    }
}

imex_status evaluate(const Gpu &gpu, const imex_term &term, const imex_block &block) {
    if (term.kind == IMEX_TERM_DIAGONAL)
        return multiply_diagonal(gpu, term, block);
    if (term.kind == IMEX_TERM_BAND)
        return gpu.run(band_kernel, blocks_for(block.count * block.width), 0, term.band, gpu.grid(),
                       block);
    imex_block given = block;
    given.first += gpu.grid().origin;
    const int returned = term.on_block(&given, term.user);
    if (term.is_device_code)
        return check(gpu.report, static_cast<cudaError_t>(returned), "launching the explicit term");
    return imex_callback_status(gpu.report, returned, term.name, block.t);
}

imex_status pass_over_slab(const Gpu &gpu, const Pass &pass, imex_block block) {
    Points points = {block.first * block.width, block.count * block.width, block.u, nullptr,
                     nullptr};
    if (pass.stored_f())
        points.f = pass.stored_f() + points.first;
    if (pass.matrix()) {
        block.t = pass.f.t;
        points.f = block.out = gpu.slab_f;
        IMEX_TRY(evaluate(gpu, gpu.on_device(pass.matrix()), block));
    }
    if (pass.nonstiff()) {
        block.t = pass.g.t;
        points.g = block.out = gpu.slab_g;
        IMEX_TRY(evaluate(gpu, *pass.nonstiff(), block));
    }
    return gpu.unfused ? blas_updates(gpu, pass, points) : pointwise_pass(gpu, pass, points);
}

} // namespace

void lay_out_slabs(Gpu &gpu, const imex_layout &layout) {
    const int64_t width = gpu.grid().width, halo = imex_widest_halo(gpu.system);
    const int64_t fitting = imex_max(1, layout.placement->slab_values / width);
    gpu.slab_slices = imex_min(imex_block_slices(&layout, fitting), gpu.grid().slices);
    gpu.slab = lay_out_window(layout.grid, (gpu.slab_slices + 2 * halo) * width, halo * width);
    gpu.slab_f = imex_arena_values(layout.grid, gpu.slab_slices * width);
    gpu.slab_g = imex_arena_values(layout.grid, gpu.slab_slices * width);
}

imex_status slab_pass(const Gpu &gpu, const Pass &pass) {
    const int64_t slices = gpu.grid().slices, width = gpu.grid().width;
    const int64_t halo = imex_pass_reads_neighbours(&pass) ? imex_widest_halo(gpu.system) : 0;
    for (int64_t first = 0; first < slices; first += gpu.slab_slices) {
        const int64_t count = imex_min(gpu.slab_slices, slices - first);
        const imex_value *stage =
            halo > 0 ? gpu.slab.values + halo * width : pass.source() + first * width;
        if (halo > 0)
            IMEX_TRY(open_window(gpu, gpu.slab, pass.source(), {first, count, 0, width}, halo));
        IMEX_TRY(pass_over_slab(
            gpu, pass, {0, first, count, width, stage, nullptr, 0, first > 0, gpu.stream}));
    }
    if (gpu.unfused && pass.next_solve())
        return solve_diagonal(gpu, pass.next_solve()->gamma, pass.update(0).out);
    return IMEX_OK;
}

} // namespace imex::detail
