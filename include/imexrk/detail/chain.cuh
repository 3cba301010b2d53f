// The kernel that takes each tile through a whole step, with its registers in shared memory. Not
// part of the interface. Each link is made on a wider range than the next, by its reach and its
// halo.
#pragma once

#include <imexrk/detail/stage.cuh>

namespace imex::detail {

// Enough for a [3R] scheme of six stages, with a mass matrix and an error estimate.
constexpr int most_links = 12, most_link_updates = 4, most_chain_lines = 7;
constexpr signed char no_register = -1;

// As imex_update, with registers by number.
struct LinkUpdate {
    double im, ex;
    signed char out, base;
};

struct Link {
    double t;
    int kept, loss;         // the margin of its output, and how much wider its input is
    signed char line, band; // to solve with, and to multiply by; or -1
    signed char source, solution, stored_g;
    bool recovers_f, has_g;
    signed char count;
    LinkUpdate updates[most_link_updates];
};

// The partition is of this rank's slices, and its walls are the other ranks' state.
struct Chain : Partition {
    imex_grid whole;
    double *state;
    int registers, count, wall_depth;
    Link links[most_links];
    Line lines[most_chain_lines];
    const imex_band *bands;   // in device memory, as are
    const double *link_walls; // each link's values below the line and above it

    // Of the last link.
    bool has_gauge;
    LinkUpdate error;
    imex_tolerance tolerance;
    Verdict verdict;

    __host__ __device__ int window() const { return tile + 2 * margin; }
    size_t shared_bytes() const { return sizeof(Shared) + sizeof(double) * registers * window(); }
    __device__ double *local(int number) const {
        return reinterpret_cast<double *>(&shared() + 1) + number * window();
    }
    __device__ bool holds(int64_t i) const {
        return whole.periodic || (i >= 0 && i < whole.slices);
    }
};

// Fills the solve's window with `size` values of the link's source, from place `first` of the
// registers.
__device__ inline void open_link(const Chain &chain, int index, int64_t origin, int first,
                                 int size) {
    double *below = const_cast<double *>(chain.link_walls) + 2 * chain.wall_depth * index;
    const imex_walls walls = {below, below + chain.wall_depth, chain.wall_depth};
    for (int k = thread_index(); k < size; k += threads) {
        const int64_t i = origin + first + k;
        const double *value = chain.holds(i) ? chain.local(chain.links[index].source) + first + k
                                             : imex_find_slice(&chain.whole, &walls, nullptr, i);
        shared().window()[k] = value ? *value : 0;
    }
    __syncthreads();
}

__device__ inline double combine(const Chain &chain, const LinkUpdate &update, int place, double f,
                                 double g) {
    return IMEX_COMBINE(update.base == no_register ? 0 : chain.local(update.base)[place], update.im,
                        f, update.ex, g);
}

template <class G>
__device__ void make_link(const Chain &chain, int index, int64_t origin, int count, const G &g,
                          Findings &findings) {
    const Link &link = chain.links[index];
    const int first = chain.margin - link.kept - link.loss,
              size = count + 2 * (link.kept + link.loss);
    open_link(chain, index, origin, first, size);
    if (link.line != no_register) {
        substitute<true>(chain.lines[link.line], origin + first, size, {});
        substitute<false>(chain.lines[link.line], origin + first, size, {});
    }
#pragma unroll 1
    for (int k = link.loss + thread_index(); k < size - link.loss; k += threads) {
        const int place = first + k;
        if (!chain.holds(origin + place))
            continue;
        const int64_t i = imex_wrap(origin + place, chain.whole.slices);
        const double *y = shared().window() + k;
        const double f = link.recovers_f ? *y - chain.local(link.source)[place]
                         : link.band != no_register
                             ? band_product(chain.bands[link.band], chain.whole, i, y)
                             : 0;
        const double slope = link.has_g                     ? g(link.t, i, y)
                             : link.stored_g != no_register ? chain.local(link.stored_g)[place]
                                                            : 0;
        if (link.solution != no_register)
            chain.local(link.solution)[place] = *y;
#pragma unroll 1
        for (int j = 0; j < link.count; j++)
            chain.local(link.updates[j].out)[place] =
                combine(chain, link.updates[j], place, f, slope);
        if (index + 1 < chain.count)
            continue;
        const double x = chain.state[i - chain.grid.origin] = chain.local(0)[place];
        if (chain.has_gauge)
            findings.add_error(chain.tolerance, i - chain.grid.origin,
                               combine(chain, chain.error, place, f, slope), x);
        else
            findings.check(x);
    }
    __syncthreads();
}

template <class G>
__global__ void __launch_bounds__(threads, 1)
    chain_kernel(const __grid_constant__ Chain chain, const __grid_constant__ G g) {
    Findings findings;
    double *x = chain.local(0);
    for (int64_t begin = chain.share_begin(); begin < chain.share_end(); begin += chain.tile) {
        const int count = chain.tile_count(begin);
        for (int k = thread_index(); k < count; k += threads)
            x[chain.margin + k] = chain.state[begin + k];
        for (int k = thread_index(); k < 2 * chain.margin; k += threads)
            x[k < chain.margin ? k : count + k] = chain.margin_value(k, begin, count);
        __syncthreads();
        for (int k = thread_index(); k < chain.margin; k += threads) // for the next tile
            chain.near_edge()[k] = x[count + k];
#pragma unroll 1
        for (int index = 0; index < chain.count; index++)
            make_link(chain, index, chain.grid.origin + begin - chain.margin, count, g, findings);
    }
    chain.verdict.give(findings, chain.has_gauge);
}

// Beyond 48 KiB, a kernel must ask for its shared memory.
template <class G> cudaError_t launch_chain(const Chain &chain, const G &g) {
    const cudaError_t error =
        cudaFuncSetAttribute(chain_kernel<G>, cudaFuncAttributeMaxDynamicSharedMemorySize,
                             static_cast<int>(chain.shared_bytes()));
    return error != cudaSuccess ? error
                                : detail::launch(chain_kernel<G>, chain.blocks(),
                                                 chain.shared_bytes(), chain.stream, chain, g);
}

// What the library hands to a user's launch function.
template <class G> cudaError_t launch_either(const Partition &cut, const G &g) {
    return cut.is_chain ? detail::launch_chain(static_cast<const Chain &>(cut), g)
                        : detail::launch_stage(static_cast<const Stage &>(cut), g);
}

} // namespace imex::detail
