// The kernel that takes each tile through a whole step, with its registers in shared memory. Not
// part of the interface. Each pass is made on a wider range than the next, by its reach and its
// halo.
#pragma once

#include <imexrk/detail/stage.cuh>

namespace imex::detail {

// Enough for a [3R] scheme of six stages, with a mass matrix and an error estimate.
constexpr int most_tile_passes = 12, most_tile_updates = 4, most_factor_sets = 7;
constexpr signed char no_register = -1;

// target = base + f_weight f + g_weight g, on a tile's registers.
struct TileUpdate {
    double f_weight, g_weight;
    signed char out, base;
};

struct TilePass {
    double t;
    int kept, margin_used;  // the margin of its output, and how much wider its input is
    signed char line, band; // which factors solve, and which band multiplies; or -1
    signed char source, solution, stored_g;
    bool recovers_f, has_g;
    signed char count;
    TileUpdate updates[most_tile_updates];
};

// The partition is of this rank's slices, and its walls are the other ranks' state.
struct OneRegisterStep : Partition {
    imex_grid whole;
    imex_value *state;
    int registers, count, wall_depth;
    TilePass passes[most_tile_passes];
    const Line *lines[most_factor_sets]; // these and the arrays below are in device memory
    const imex_band *bands;
    const imex_value *pass_walls; // each pass's values below the line and above it

    // Of the last pass.
    bool has_error_norm;
    TileUpdate error;
    imex_tolerance tolerance;
    FinalCheck final_check;

    __host__ __device__ int window() const { return tile + 2 * margin; }
    size_t shared_bytes() const {
        return sizeof(Shared) + sizeof(imex_value) * registers * window();
    }
    __device__ imex_value *local(int number) const { return shared().beyond() + number * window(); }
    __device__ bool holds(int64_t i) const {
        return whole.periodic || (i >= 0 && i < whole.slices);
    }
};

// Fills the solve's window with `size` values of the pass's source, from place `first` of the
// registers.
__device__ inline void open_pass(const OneRegisterStep &step, int index, int64_t origin, int first,
                                 int size) {
    imex_value *below = const_cast<imex_value *>(step.pass_walls) + 2 * step.wall_depth * index;
    const imex_walls walls = {below, below + step.wall_depth, step.wall_depth};
    for (int k = thread_index(); k < size; k += threads) {
        const int64_t i = origin + first + k;
        const imex_value *value = step.holds(i) ? step.local(step.passes[index].source) + first + k
                                                : imex_find_slice(&step.whole, &walls, nullptr, i);
        shared().solution()[k] = value ? *value : 0;
    }
    __syncthreads();
}

__device__ inline double combine(const OneRegisterStep &step, const TileUpdate &update, int place,
                                 double f, double g) {
    return IMEX_COMBINE(update.base == no_register ? 0 : step.local(update.base)[place],
                        update.f_weight, f, update.g_weight, g);
}

template <class G>
__device__ void make_pass(const OneRegisterStep &step, int index, int64_t origin, int count,
                          const G &g, Findings &findings) {
    const TilePass &pass = step.passes[index];
    const int first = step.margin - pass.kept - pass.margin_used,
              size = count + 2 * (pass.kept + pass.margin_used);
    open_pass(step, index, origin, first, size);
    if (pass.line != no_register) {
        solve_rows(*step.lines[pass.line],
                   {origin + first, size, shared().solution(), shared().solution()}, nullptr);
        __syncthreads();
    }
#pragma unroll 1
    for (int k = pass.margin_used + thread_index(); k < size - pass.margin_used; k += threads) {
        const int place = first + k;
        if (!step.holds(origin + place))
            continue;
        const int64_t i = imex_wrap(origin + place, step.whole.slices);
        const imex_value *y = shared().solution() + k;
        const double f = pass.recovers_f ? *y - step.local(pass.source)[place]
                         : pass.band != no_register
                             ? band_product(step.bands[pass.band], step.whole, i, y)
                             : 0;
        const double slope = pass.has_g                     ? g(pass.t, i, y)
                             : pass.stored_g != no_register ? step.local(pass.stored_g)[place]
                                                            : 0;
        if (pass.solution != no_register)
            step.local(pass.solution)[place] = *y;
#pragma unroll 1
        for (int j = 0; j < pass.count; j++)
            step.local(pass.updates[j].out)[place] =
                combine(step, pass.updates[j], place, f, slope);
        if (index + 1 < step.count)
            continue;
        const double x = step.state[i - step.grid.origin] = step.local(0)[place];
        if (step.has_error_norm)
            findings.add_error(step.tolerance, i - step.grid.origin,
                               combine(step, step.error, place, f, slope), x);
        else
            findings.check(x);
    }
    __syncthreads();
}

template <class G>
__global__ void __launch_bounds__(threads, 2)
    one_register_kernel(const __grid_constant__ OneRegisterStep step, const __grid_constant__ G g) {
    Findings findings;
    imex_value *x = step.local(0);
    for (int64_t begin = step.range_begin(); begin < step.range_end(); begin += step.tile) {
        const int count = step.tile_count(begin);
        load_window(step, begin, count, x);
        __syncthreads();
        for (int k = thread_index(); k < step.margin; k += threads) // keeps the next tile's margin
            step.near_edge()[k] = x[count + k];
#pragma unroll 1
        for (int index = 0; index < step.count; index++)
            make_pass(step, index, step.grid.origin + begin - step.margin, count, g, findings);
    }
    step.final_check.give(findings, step.has_error_norm);
}

// Beyond 48 KiB, a kernel must ask for its shared memory.
template <class G> cudaError_t launch_one_register(const OneRegisterStep &step, const G &g) {
    const cudaError_t error =
        cudaFuncSetAttribute(one_register_kernel<G>, cudaFuncAttributeMaxDynamicSharedMemorySize,
                             static_cast<int>(step.shared_bytes()));
    return error != cudaSuccess ? error
                                : detail::launch(one_register_kernel<G>, step.blocks(),
                                                 step.shared_bytes(), step.stream, step, g);
}

// What the library hands to a user's launch function.
template <class G> cudaError_t launch_either(const Partition &cut, const G &g) {
    return cut.is_one_register
               ? detail::launch_one_register(static_cast<const OneRegisterStep &>(cut), g)
               : detail::launch_stage(static_cast<const Stage &>(cut), g);
}

} // namespace imex::detail
