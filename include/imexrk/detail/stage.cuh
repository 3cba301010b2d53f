// The fused stage kernel: solve, stencils and updates in one pass. Not part of the interface.
//
// Each block takes a range of the line, a tile at a time, and reads each tile with a margin on both
// sides. Blocks run in any order, so if the pass overwrites its source, the margins that lie
// outside a block's range were saved beforehand, in `edges`.
#pragma once

#include <imexrk/detail/updates.cuh>

namespace imex::detail {

// What enters a tile's two substitutions from outside it.
struct TileCarries {
    Carry forward, backward;
};

// How a line is cut into ranges and tiles.
struct Partition {
    bool is_one_register; // the launch is a OneRegisterStep if so, and a Stage if not
    cudaStream_t stream;
    imex_grid grid;
    imex_walls walls;
    const imex_value *source;
    int tile, margin;
    int64_t range;
    imex_value *edges; // for each block, the margins before and after its range

    int64_t blocks() const { return (grid.slices + range - 1) / range; }

    __device__ imex_value on_line(int64_t i) const {
        const imex_value *value = imex_find_slice(&grid, &walls, source, i);
        return value ? *value : 0;
    }
    __device__ int64_t range_begin() const { return blockIdx.x * range; }
    __device__ int64_t range_end() const {
        return range_begin() + range < grid.slices ? range_begin() + range : grid.slices;
    }
    __device__ int tile_count(int64_t begin) const {
        return range_end() - begin < tile ? static_cast<int>(range_end() - begin) : tile;
    }
    __device__ imex_value *near_edge() const { return edges + int64_t{2} * margin * blockIdx.x; }
    __device__ imex_value *far_edge() const { return near_edge() + margin; }

    // Value k of a tile's two margins, as it was before the pass.
    __device__ imex_value margin_value(int k, int64_t begin, int count) const {
        if (k < margin)
            return edges ? near_edge()[k] : on_line(begin - margin + k);
        const int64_t i = begin + count + (k - margin);
        return edges && i >= range_end() ? far_edge()[i - range_end()] : on_line(i);
    }
};

struct Stage : Partition {
    bool solves;
    Line line;
    const TileCarries *carries; // exact ones, with no margin; else the margin covers the reach

    bool recovers_f, multiplies;
    imex_band band;
    double t;
    const imex_value
        *early_base; // the register that most updates start from, unless it is the source
    Updates updates;
};

// With exact carries, Y is also known for two points beyond each end of the tile.
__device__ inline void extend_window(const Stage &stage, TileCarries in, int64_t first, int size) {
    imex_value *y = shared().window();
    if (thread_index() == 0) {
        y[size] = in.backward.value;
        y[size + 1] = in.backward.value - in.backward.slope;
        y[-1] = imex_substitute(stage.line.row(first - 1), in.forward.value, y[0], y[1]);
        y[-2] = imex_substitute(stage.line.row(first - 2), in.forward.value - in.forward.slope,
                                y[-1], y[0]);
    }
    __syncthreads();
}

__device__ inline void solve_window(const Stage &stage, int64_t first, int size) {
    const TileCarries in = stage.carries ? stage.carries[first / stage.tile] : TileCarries{};
    substitute<true>(stage.line, first, size, in.forward);
    substitute<false>(stage.line, first, size, in.backward);
    if (stage.carries)
        extend_window(stage, in, first, size);
}

__device__ inline double band_product(const imex_band &band, const imex_grid &grid, int64_t i,
                                      const imex_value *y) {
    double row[IMEX_BAND];
    imex_band_row(&band, &grid, i, 0, row);
    return imex_row_times(row, IMEX_HALF_BAND, band.goes_by_sums, y, 1);
}

// Values t, t + threads, ... of a tile belong to thread t, so that all global accesses coalesce. It
// fetches its source and its x together, early, so that many loads are in flight.
struct OwnValues {
    imex_value source[rows_per_thread], base[rows_per_thread];

    // Indices stay constant, and so the values in registers, if a loop shifts them down as it goes.
    template <int by> __device__ void shift() {
#pragma unroll
        for (int j = by; j < rows_per_thread; j++) {
            source[j - by] = source[j];
            base[j - by] = base[j];
        }
    }
};

__device__ inline OwnValues load_tile(const Stage &stage, int64_t begin, int count) {
    OwnValues own = {};
    imex_value *tile = shared().window() + stage.margin;
#pragma unroll
    for (int j = 0; j < rows_per_thread; j++)
        if (const int k = j * threads + thread_index(); k < count) {
            tile[k] = own.source[j] = stage.source[begin + k];
            if (stage.early_base)
                own.base[j] = stage.early_base[begin + k];
        }
    for (int k = thread_index(); k < 2 * stage.margin; k += threads)
        shared().window()[k < stage.margin ? k : count + k] = stage.margin_value(k, begin, count);
    __syncthreads();
    return own;
}

template <class G>
__global__ void __launch_bounds__(threads)
    stage_kernel(const __grid_constant__ Stage stage, const __grid_constant__ G g) {
    constexpr int unrolled = 3;
    Findings findings;
    for (int64_t begin = stage.range_begin(); begin < stage.range_end(); begin += stage.tile) {
        const int64_t left = stage.range_end() - begin;
        const int count = stage.tile_count(begin);
        OwnValues own = load_tile(stage, begin, count);
        if (stage.solves)
            solve_window(stage, begin - stage.margin, count + 2 * stage.margin);
#pragma unroll 1
        for (int first = thread_index(); first < count; first += unrolled * threads) {
#pragma unroll
            for (int j = 0; j < unrolled; j++) {
                const int k = first + j * threads;
                if (k >= count)
                    break;
                if (stage.edges && count < left &&
                    k >= count - stage.margin) // keeps the next tile's margin
                    stage.near_edge()[k - (count - stage.margin)] = own.source[j];
                const imex_value *y = shared().window() + stage.margin + k;
                const double f = stage.recovers_f ? *y - own.source[j]
                                 : stage.multiplies
                                     ? band_product(stage.band, stage.grid, begin + k, y)
                                     : 0;
                const Fetched known = stage.early_base ? Fetched{stage.early_base, own.base[j]}
                                                       : Fetched{stage.source, own.source[j]};
                stage.updates.make(findings, begin + k, *y, f,
                                   g(stage.t, stage.grid.origin + begin + k, y), known);
            }
            own.shift<unrolled>();
        }
        __syncthreads();
    }
    stage.updates.finish(findings);
}

template <class G> cudaError_t launch_stage(const Stage &stage, const G &g) {
    return detail::launch(stage_kernel<G>, stage.blocks(), sizeof(Shared), stage.stream, stage, g);
}

} // namespace imex::detail
