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
    const imex_value *near_edge,
        *far_edge; // if set: what precedes `near_end`, and what follows the grid
    int64_t near_end;
    imex_value *out;
};

__global__ void gather_kernel(const Gather job) {
    const Patch &patch = job.patch;
    for (int64_t k = first_index(); k < patch.count * patch.lines; k += index_stride()) {
        const int64_t slice = patch.first + k / patch.lines, line = k % patch.lines;
        if (job.near_edge && slice < job.near_end) {
            job.out[k] = job.near_edge[k];
        } else if (job.far_edge && slice >= job.grid.slices) {
            job.out[k] = job.far_edge[(slice - job.grid.slices) * patch.lines + line];
        } else {
            const imex_value *values = imex_find_slice(&job.grid, &job.walls, job.source, slice);
            job.out[k] = values ? values[patch.first_line + line] : 0;
        }
    }
}

__global__ void copy_kernel(imex_value *const to, const imex_value *const from,
                            const int64_t count) {
    for (int64_t k = first_index(); k < count; k += index_stride())
        to[k] = from[k];
}

imex_status gather(const Gpu &gpu, const Gather &job) {
    const int64_t values = job.patch.count * job.patch.lines;
    return values == 0 ? IMEX_OK : gpu.run(gather_kernel, blocks_for(values), 0, job);
}

} // namespace

Window lay_out_window(imex_arena *arena, int64_t values, int64_t margin_values) {
    return {imex_arena_values(arena, values), imex_arena_values(arena, margin_values),
            imex_arena_values(arena, margin_values)};
}

// `patch` is the first slab of its lines if it starts at slice 0.
imex_status open_window(const Gpu &gpu, const Window &window, const imex_value *source, Patch patch,
                        int64_t margin) {
    const int64_t slices = gpu.grid().slices;
    const bool first = patch.first == 0, last = patch.first + patch.count == slices;
    const auto slices_of = [&](int64_t begin, int64_t count) {
        return Patch{begin, count, patch.first_line, patch.lines};
    };
    if (first && !last)
        IMEX_TRY(gather(gpu, {gpu.grid(), gpu.walls, source, slices_of(slices, margin), nullptr,
                              nullptr, 0, window.far_edge}));
    IMEX_TRY(gather(gpu, {gpu.grid(), gpu.walls, source,
                          slices_of(patch.first - margin, patch.count + 2 * margin),
                          first ? nullptr : window.near_edge, first ? nullptr : window.far_edge,
                          patch.first, window.values}));
    if (last || margin == 0)
        return IMEX_OK;
    const imex_value *next_margin = window.values + patch.count * patch.lines;
    return gpu.run(copy_kernel, blocks_for(margin * patch.lines), 0, window.near_edge, next_margin,
                   margin * patch.lines);
}

} // namespace imex::detail
