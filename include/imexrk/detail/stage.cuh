// The fused stage kernel: solve, stencils and updates in one pass. Not part of the interface.
//
// Each block takes a range of the line, a tile at a time, and reads each tile with a margin on both
// sides. Blocks run in any order, so if the pass overwrites its source, the margins that lie
// outside a block's range were saved beforehand, in `edges`.
#pragma once

#include <imexrk/detail/line_solve.cuh>
#include <imexrk/detail/updates.cuh>

namespace imex::detail {

constexpr int longest_margin = 512; // beyond it, tiles get exact carries instead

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
};

struct Stage : Partition {
    bool solves;
    Line line;
    const TileCarries *carries; // exact ones, with no margin; else the margin covers the reach

    bool recovers_f, multiplies;
    imex_band band;
    double t;
    const double *replayed_t; // if set, it is read in place of `t`
    const imex_value
        *early_base; // the register that most updates start from, unless it is the source
    Updates updates;

    // The source's window lies beyond the solution's.
    static constexpr size_t shared_bytes = sizeof(Shared) + window_size * sizeof(imex_value);
};

// With exact carries, Y is also known for two points beyond each end of the tile.
__device__ inline void extend_solution(const Line &line, const Rows &rows, TileCarries in) {
    imex_value *y = rows.out;
    y[rows.size] = in.backward.value;
    y[rows.size + 1] = in.backward.value - in.backward.slope;
    y[-1] = imex_substitute(line.row(rows.first - 1), in.forward.value, y[0], y[1]);
    y[-2] =
        imex_substitute(line.row(rows.first - 2), in.forward.value - in.forward.slope, y[-1], y[0]);
}

__device__ inline void solve_tile(const Stage &stage, int64_t begin, int count) {
    const Rows rows = {begin - stage.margin, count + 2 * stage.margin, shared().beyond(),
                       shared().solution()};
    const TileCarries *incoming = stage.carries ? stage.carries + begin / window_size : nullptr;
    solve_rows(stage.line, rows, incoming);
    if (incoming && thread_index() == 0)
        extend_solution(stage.line, rows, *incoming);
    __syncthreads();
}

__device__ inline double band_product(const imex_band &band, const imex_grid &grid, int64_t i,
                                      const imex_value *y) {
    double row[IMEX_BAND];
    imex_band_row(&band, &grid, i, 0, row);
    return imex_row_times(row, IMEX_HALF_BAND, band.goes_by_sums, y, 1);
}

// Values t, t + threads, ... of a window belong to thread t, so that all global accesses coalesce.
// These are its values of a saved edge, which fills [begin, beyond) of the window.
struct OwnEdge {
    static constexpr int most = longest_margin / threads;
    int first, end;
    imex_value of[most] = {};

    __device__ OwnEdge(const imex_value *edge, int begin, int beyond)
        : first(begin + ((thread_index() - begin) & (threads - 1))), end(beyond) {
#pragma unroll
        for (int j = 0; j < most; j++)
            if (first + j * threads < end)
                of[j] = edge[first - begin + j * threads];
    }
    __device__ void store(imex_value *window) const {
#pragma unroll
        for (int j = 0; j < most; j++)
            if (first + j * threads < end)
                window[first + j * threads] = of[j];
    }
};

// Fills a tile's window with the source as it was before the pass. All the loads are in flight
// before the first store, so that a tile waits for the memory once. Other threads may read the
// window after a barrier.
__device__ inline void load_window(const Partition &cut, int64_t begin, int count,
                                   imex_value *window) {
    const int size = count + 2 * cut.margin;
    const int64_t first = begin - cut.margin,
                  limit = (cut.edges ? cut.range_end() : cut.grid.slices) - first;
    // Values [least, most) come from the source itself.
    const int least = cut.edges ? cut.margin : first < 0 ? static_cast<int>(-first) : 0;
    const int most = limit < size ? static_cast<int>(limit) : size;
    const imex_value *source = cut.source + first + thread_index();
    imex_value own[rows_per_thread] = {};
#pragma unroll
    for (int j = 0; j < rows_per_thread; j++)
        if (j * threads >= least - thread_index() && j * threads < most - thread_index())
            own[j] = source[j * threads];
    const OwnEdge near(cut.near_edge(), 0, cut.edges ? least : 0),
        far(cut.far_edge(), most, cut.edges ? size : 0);
#pragma unroll
    for (int j = 0; j < rows_per_thread; j++)
        if (const int k = j * threads + thread_index(); k < size)
            window[k] = own[j];
    near.store(window);
    far.store(window);
#pragma unroll 1
    for (int k = thread_index(); !cut.edges && most - least < size && k < size; k += threads)
        if (k < least || k >= most)
            window[k] = cut.on_line(first + k);
}

// The solve has no registers to spare for a tile's base, so that waits in the L2 cache.
__device__ inline void prefetch([[maybe_unused]] const imex_value *tile,
                                [[maybe_unused]] int count) {
#ifdef __CUDA_ARCH__
    constexpr int sector = 32 / sizeof(imex_value);
#pragma unroll
    for (int k = 0; k < window_size; k += sector * threads)
        if (k + sector * thread_index() < count)
            asm volatile("prefetch.global.L2 [%0];" ::"l"(
                __cvta_generic_to_global(tile + k + sector * thread_index())));
#endif
}

template <class G>
__device__ void update_tile(const Stage &stage, const G &g, double t, int64_t begin, int count,
                            Findings &findings) {
    constexpr int unrolled = 3;
    const imex_value *source = shared().beyond(), *y = stage.solves ? shared().solution() : source;
#pragma unroll 1
    for (int first = thread_index(); first < stage.margin + count; first += unrolled * threads) {
        imex_value base[unrolled] = {};
#pragma unroll
        for (int j = 0; j < unrolled; j++)
            if (const int k = first + j * threads;
                stage.early_base && k >= stage.margin && k < stage.margin + count)
                base[j] = stage.early_base[begin - stage.margin + k];
#pragma unroll
        for (int j = 0; j < unrolled; j++) {
            const int k = first + j * threads;
            const int64_t i = begin - stage.margin + k;
            if (k < stage.margin || k >= stage.margin + count)
                continue;
            const double f = stage.recovers_f   ? y[k] - source[k]
                             : stage.multiplies ? band_product(stage.band, stage.grid, i, y + k)
                                                : 0;
            const Fetched known = stage.early_base ? Fetched{stage.early_base, base[j]}
                                                   : Fetched{stage.source, source[k]};
            stage.updates.make(findings, i, y[k], f, g(t, stage.grid.origin + i, y + k), known);
        }
    }
}

// Four blocks fit the shared memory of these GPUs, and then a thread can have 64 registers.
#if defined(__CUDA_ARCH__) &&                                                                      \
    (__CUDA_ARCH__ == 800 || __CUDA_ARCH__ / 100 == 9 || __CUDA_ARCH__ / 100 == 10)
constexpr int resident_stage_blocks = 4;
#else
constexpr int resident_stage_blocks = 2;
#endif

// No barrier ends a tile that solves: a thread overwrites only its own values of the source's
// window, and the solution is not written again until three barriers later.
template <class G>
__global__ void __launch_bounds__(threads, resident_stage_blocks)
    stage_kernel(const __grid_constant__ Stage stage, const __grid_constant__ G g) {
    Findings findings;
    for (int64_t begin = stage.range_begin(); begin < stage.range_end(); begin += stage.tile) {
        const int count = stage.tile_count(begin);
        if (stage.early_base)
            prefetch(stage.early_base + begin, count);
        load_window(stage, begin, count, shared().beyond());
        __syncthreads();
        // Keeps the next tile's margin. The thread that writes a value is the one that reads it.
        if (stage.edges && begin + count < stage.range_end())
            for (int k = thread_index(); k < stage.margin; k += threads)
                stage.near_edge()[k] = shared().beyond()[count + k];
        if (stage.solves)
            solve_tile(stage, begin, count);
        update_tile(stage, g, stage.replayed_t ? *stage.replayed_t : stage.t, begin, count,
                    findings);
        if (!stage.solves)
            __syncthreads();
    }
    stage.updates.finish(findings);
}

template <class G> cudaError_t launch_stage(const Stage &stage, const G &g) {
    return detail::launch(stage_kernel<G>, stage.blocks(), Stage::shared_bytes, stage.stream, stage,
                          g);
}

} // namespace imex::detail
