// Windows on a register that is being overwritten slab by slab, from its first slice to its last.
// The margin before a slab is kept from the previous window. The margin after the grid is saved at
// the start, since on a periodic grid it is the first slices.
#include "kernels/cuda/window.cuh"

namespace imex::detail {
namespace {

struct Gather {
    imex_grid grid;
    imex_walls walls;
    const imex_value *source;
    Patch patch;
    int64_t margin;
    Window window;

    __device__ bool is_first() const { return patch.first == 0; }
    __device__ bool is_last() const { return patch.first + patch.count == grid.slices; }

    __device__ imex_value on_grid(int64_t slice, int64_t line) const {
        const imex_value *values = imex_find_slice(&grid, &walls, source, slice);
        return values ? values[patch.first_line + line] : 0;
    }

    // Value k of the window, as it was before the pass.
    __device__ imex_value old(int64_t k) const {
        const int64_t slice = patch.first - margin + k / patch.lines, line = k % patch.lines;
        if (!is_first() && slice < patch.first)
            return window.near_edge[k];
        if (!is_first() && slice >= grid.slices)
            return window.far_edge[(slice - grid.slices) * patch.lines + line];
        return on_grid(slice, line);
    }
};

// The thread that reads a value of the near edge replaces it for the next slab. If the margin is
// wider than the slab, its new value comes from the edge itself, so one thread takes them in turn.
__global__ void gather_kernel(const __grid_constant__ Gather job) {
    const Window &window = job.window;
    const int64_t lines = job.patch.lines, slab = job.patch.count * lines,
                  edge = job.margin * lines;
    for (int64_t k = first_index(); k < slab + 2 * edge; k += index_stride()) {
        if (k >= edge)
            window.values[k] = job.old(k);
        for (int64_t j = k; k < slab && j < edge; j += slab) {
            window.values[j] = job.old(j);
            if (!job.is_last())
                window.near_edge[j] = job.old(j + slab);
        }
        if (k < edge && job.is_first() && !job.is_last())
            window.far_edge[k] = job.on_grid(job.grid.slices + k / lines, k % lines);
    }
}

} // namespace

Window lay_out_window(imex_arena *arena, int64_t values, int64_t margin_values) {
    return {imex_arena_values(arena, values), imex_arena_values(arena, margin_values),
            imex_arena_values(arena, margin_values)};
}

// `patch` is the first slab of its lines if it starts at slice 0.
imex_status open_window(const Gpu &gpu, const Window &window, const imex_value *source, Patch patch,
                        int64_t margin) {
    return gpu.run(gather_kernel, blocks_for((patch.count + 2 * margin) * patch.lines), 0,
                   Gather{gpu.grid(), gpu.walls, source, patch, margin, window});
}

} // namespace imex::detail
