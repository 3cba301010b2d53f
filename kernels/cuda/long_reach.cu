// Exact carries for tiles, where the solve reaches too far for them to overlap.
//
// One read of the right-hand side gives each tile's effect on the two substitutions, as affine
// maps. One block then scans the maps along the line, as threads do within a tile.
#include "kernels/cuda/long_reach.cuh"

namespace imex::detail {
namespace {

__device__ int64_t tile_count(const Stage &stage) {
    return (stage.grid.slices + window_size - 1) / window_size;
}

// Probe 0 solves the tile's own data, and probes 1 and 2 a unit forward carry with no data.
__global__ void __launch_bounds__(threads)
    summarise_kernel(const __grid_constant__ Stage stage, TileMaps *const maps) {
    for (int64_t tile = blockIdx.x; tile < tile_count(stage); tile += gridDim.x) {
        const int64_t first = tile * window_size, left = stage.grid.slices - first;
        const int size = left < window_size ? static_cast<int>(left) : window_size;
        for (int probe = 0; probe < 3; probe++) {
            for (int k = thread_index(); k < size; k += threads)
                shared().window()[k] = probe == 0 ? stage.source[first + k] : 0;
            __syncthreads();
            substitute<true>(stage.line, first, size, {probe == 1 ? 1.0 : 0, probe == 2 ? 1.0 : 0});
            if (thread_index() == 0 && probe == 0)
                maps[tile].forward = whole_map();
            substitute<false>(stage.line, first, size, {});
            if (thread_index() == 0 && probe == 0)
                maps[tile].backward = whole_map();
            if (thread_index() == 0 && probe > 0)
                (probe == 1 ? maps[tile].per_value : maps[tile].per_slope) = whole_map().offset;
        }
    }
}

// The carry that comes back the same after a whole turn of a ring.
__device__ Carry fixed_point(const Map &turn) {
    const double a = 1 - turn.per_value.value, b = -turn.per_slope.value;
    const double c = -turn.per_value.slope, d = 1 - turn.per_slope.slope;
    const double determinant = a * d - b * c;
    return {(d * turn.offset.value - b * turn.offset.slope) / determinant,
            (a * turn.offset.slope - c * turn.offset.value) / determinant};
}

template <bool forward>
__device__ void resolve(const Stage &stage, const TileMaps *maps, TileCarries *carries) {
    const int64_t tiles = tile_count(stage), each = (tiles + threads - 1) / threads;
    const int64_t begin = thread_index() * each, end = begin + each < tiles ? begin + each : tiles;
    const auto tile_at = [&](int64_t place) { return forward ? place : tiles - 1 - place; };
    const auto map_of = [&](int64_t tile) {
        Map map = forward ? maps[tile].forward : maps[tile].backward;
        if (!forward)
            map.offset = apply({maps[tile].per_value, maps[tile].per_slope, map.offset},
                               carries[tile].forward);
        return map;
    };
    Map own = identity();
    for (int64_t place = begin; place < end; place++)
        own = compose(own, map_of(tile_at(place)));
    const Map earlier = scan(own);

    Carry carry = {};
    if (stage.grid.periodic) {
        carry = fixed_point(whole_map());
    } else {
        carry.value = stage.on_line(forward ? -1 : stage.grid.slices);
        carry.slope = carry.value - stage.on_line(forward ? -2 : stage.grid.slices + 1);
    }
    carry = apply(earlier, carry);
    for (int64_t place = begin; place < end; place++) {
        const int64_t tile = tile_at(place);
        (forward ? carries[tile].forward : carries[tile].backward) = carry;
        carry = apply(map_of(tile), carry);
    }
}

__global__ void __launch_bounds__(threads)
    resolve_kernel(const __grid_constant__ Stage stage, TileMaps *const maps,
                   TileCarries *const carries) {
    resolve<true>(stage, maps, carries);
    __syncthreads();
    resolve<false>(stage, maps, carries);
}

} // namespace

imex_status find_carries(const Gpu &gpu, const Stage &stage) {
    const int64_t blocks = imex_min(most_blocks, imex_divide_up(stage.grid.slices, window_size));
    IMEX_TRY(gpu.run(summarise_kernel, blocks, sizeof(Shared), stage, gpu.tile_maps));
    return gpu.run(resolve_kernel, 1, sizeof(Shared), stage, gpu.tile_maps, gpu.tile_carries);
}

} // namespace imex::detail
