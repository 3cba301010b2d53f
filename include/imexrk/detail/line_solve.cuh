// A block's solve of a window of a constant band, in shared memory. Not part of the interface.
//
// Each of the two substitutions is a recurrence that carries two values along the line. Every
// thread runs it over its own few rows to find what they do to any carry, an affine map. A scan of
// the maps gives each thread its true carry, and it runs its rows again.
#pragma once

#include <imexrk/detail/grid.h>

#include <cuda_runtime.h>

extern __shared__ double imex_shared_memory[];

namespace imex::detail {

constexpr int threads = 256, group_size = 16, groups = threads / group_size;
constexpr int rows_per_thread = 15; // odd, so that neighbouring threads use different banks
constexpr int window_size = threads * rows_per_thread;

__device__ inline int thread_index() {
    return static_cast<int>(threadIdx.x);
}

// The last result, and its difference from the one before. On a fine grid neighbours nearly cancel,
// and in this form round-off in the value does not leak into the slope.
struct Carry {
    double value, slope;
};

struct Map {
    Carry per_value, per_slope, offset;
};

struct Shared {
    imex_value padded_window[window_size + 2 * IMEX_HALF_BAND];
    Map maps[threads + groups]; // a gap after each group avoids bank conflicts
    Map group_maps[groups + 1];

    __device__ imex_value *window() { return padded_window + IMEX_HALF_BAND; }
};

__device__ inline Shared &shared() {
    return *reinterpret_cast<Shared *>(imex_shared_memory);
}

// The factors of M - gamma A along a line.
struct Line {
    struct Head {
        double scale, u1;
    };
    int64_t slices, settled;
    bool ring; // a periodic line, whose every row has the limit factors
    imex_lu_row limit;
    double stencil[IMEX_BAND];
    const imex_lu_row *ends; // the first and the last IMEX_BOUNDARY_ROWS rows
    const Head *head; // the factors of the rows before `settled` that the stencil does not give

    __device__ bool uniform(int64_t first, int count) const {
        return ring || (first >= settled && first + count <= slices - IMEX_BOUNDARY_ROWS);
    }

    // Rows beyond the walls are the identity's, so the wall values pass through unchanged.
    __device__ imex_lu_row row(int64_t i) const {
        if (uniform(i, 1))
            return limit;
        if (i < 0 || i >= slices)
            return imex_wall_row();
        if (is_end(i))
            return ends[end_index(i)];
        const double scale = head[i].scale, lower = stencil[1] - stencil[0] * head[i - 2].u1;
        return {scale, scale * lower, scale * stencil[0], head[i].u1, scale * stencil[4], 0};
    }

    __host__ __device__ bool is_end(int64_t i) const {
        return i < IMEX_BOUNDARY_ROWS || i >= slices - IMEX_BOUNDARY_ROWS;
    }
    __host__ __device__ int64_t end_index(int64_t i) const {
        return i < IMEX_BOUNDARY_ROWS ? i : i - slices + 2 * IMEX_BOUNDARY_ROWS;
    }
};

__device__ inline Map identity() {
    return {{1, 0}, {0, 1}, {0, 0}};
}

__device__ inline Carry linear_part(const Map &map, Carry in) {
    return {map.per_value.value * in.value + map.per_slope.value * in.slope,
            map.per_value.slope * in.value + map.per_slope.slope * in.slope};
}

__device__ inline Carry apply(const Map &map, Carry in) {
    const Carry out = linear_part(map, in);
    return {out.value + map.offset.value, out.slope + map.offset.slope};
}

__device__ inline Map compose(const Map &first, const Map &then) {
    return {linear_part(then, first.per_value), linear_part(then, first.per_slope),
            apply(then, first.offset)};
}

// Replaces each map by the composition of those before it, and returns that of all.
__device__ inline Map exclusive_prefix(Map *maps, int count) {
    Map so_far = identity();
#pragma unroll 1
    for (int k = 0; k < count; k++) {
        const Map next = maps[k];
        maps[k] = so_far;
        so_far = compose(so_far, next);
    }
    return so_far;
}

// The composition of all earlier threads' maps. That of the whole block is left in whole_map().
// A barrier must come between one scan and the next.
__device__ inline Map scan(const Map &own) {
    const int thread = thread_index(), group = thread / group_size;
    shared().maps[thread + group] = own;
    __syncthreads();
    if (thread < groups)
        shared().group_maps[thread] =
            exclusive_prefix(shared().maps + thread * (group_size + 1), group_size);
    __syncthreads();
    if (thread == 0)
        shared().group_maps[groups] = exclusive_prefix(shared().group_maps, groups);
    __syncthreads();
    return compose(shared().group_maps[group], shared().maps[thread + group]);
}

__device__ inline const Map &whole_map() {
    return shared().group_maps[groups];
}

// next = input - near last - far (the one before), as in imex_eliminate and imex_substitute.
__device__ inline Carry advance(Carry carry, double input, double near, double far) {
    const double slope = input - ((1 + near) + far) * carry.value + far * carry.slope;
    return {carry.value + slope, slope};
}

// Calls step(k, input, near, far) for this thread's rows of the window, in the sweep's order.
template <bool forward, bool uniform, class Step>
__device__ void for_own_rows(const Line &line, int64_t first, int size, Step step) {
#pragma unroll(uniform ? 3 : 1)
    for (int turn = 0; turn < rows_per_thread; turn++) {
        const int place = thread_index() * rows_per_thread + turn;
        const int k = forward ? place : window_size - 1 - place;
        if (k >= size)
            continue;
        const imex_lu_row row = uniform ? line.limit : line.row(first + k);
        if (forward)
            step(k, row.scale * shared().window()[k], row.l1, row.l2);
        else
            step(k, shared().window()[k], row.u1, row.u2);
    }
}

template <bool forward, bool uniform>
__device__ void sweep(const Line &line, int64_t first, int size, Carry incoming) {
    Map own = identity();
    for_own_rows<forward, uniform>(line, first, size, [&](int, double in, double near, double far) {
        own = {advance(own.per_value, 0, near, far), advance(own.per_slope, 0, near, far),
               advance(own.offset, in, near, far)};
    });
    Carry carry = apply(scan(own), incoming);
    for_own_rows<forward, uniform>(line, first, size,
                                   [&](int k, double in, double near, double far) {
                                       carry = advance(carry, in, near, far);
                                       shared().window()[k] = carry.value;
                                   });
    __syncthreads();
}

// One substitution over the window, which holds rows [first, first + size).
template <bool forward>
__device__ void substitute(const Line &line, int64_t first, int size, Carry incoming) {
    if (line.uniform(first, size))
        sweep<forward, true>(line, first, size, incoming);
    else
        sweep<forward, false>(line, first, size, incoming);
}

} // namespace imex::detail
