// The factors of a constant band, as the fused solver reads them. Not part of the interface.
//
// Each of the two substitutions is a recurrence that carries two values along the line. What a run
// of rows does to the carry is an affine map.
#pragma once

#include <imexrk/detail/grid.h>
#include <imexrk/detail/warps.cuh>

namespace imex::detail {

// Odd, so that neighbouring threads use different banks of shared memory. Two windows then take
// 36 KiB, of which an A100's multiprocessor has room for four.
constexpr int rows_per_thread = 9, window_size = threads * rows_per_thread;
constexpr int lane_levels = 5, scan_levels = 8; // log2 of the lanes, and of the threads

// The last result, and its difference from the one before. On a fine grid neighbours nearly cancel,
// and in this form round-off in the value does not leak into the slope.
struct Carry {
    double value, slope;
};

struct Matrix {
    Carry per_value, per_slope;
};

struct Map {
    Matrix linear;
    Carry offset;
};

// What enters or leaves a tile's two substitutions.
struct TileCarries {
    Carry forward, backward;
};

// matrix in + offset
__device__ inline Carry apply(const Matrix &matrix, Carry in, Carry offset) {
    return {offset.value + matrix.per_value.value * in.value + matrix.per_slope.value * in.slope,
            offset.slope + matrix.per_value.slope * in.value + matrix.per_slope.slope * in.slope};
}

__device__ inline Carry apply(const Map &map, Carry in) {
    return apply(map.linear, in, map.offset);
}

__device__ inline Map identity() {
    return {{{1, 0}, {0, 1}}, {0, 0}};
}

__device__ inline Map compose(const Map &first, const Map &then) {
    return {{apply(then.linear, first.linear.per_value, {}),
             apply(then.linear, first.linear.per_slope, {})},
            apply(then, first.offset)};
}

// A substitution where the factors have settled. Its slope is kept divided by `scale`, which then
// costs no operation:
//
//     slope <- input - damping value + far slope,     value <- value + scale slope
struct Recurrence {
    double scale, damping, far;
    int levels; // a carry is lost in round-off after 2^levels threads
    Carry
        weights[rows_per_thread]; // what each of a thread's inputs adds to the carry that leaves it
    Matrix doublings[scan_levels]; // what 1, 2, 4, ... threads do to a carry
    const Matrix *across_lanes;    // what 0, 1, ..., 31 threads do, in device memory
};

// The factors of M - gamma A along a line.
struct Line {
    struct Head {
        double scale, u1;
    };
    int64_t slices, settled;
    bool ring; // a periodic line, whose every row has the limit factors
    imex_lu_row limit;
    Recurrence forward, backward; // those of the limit row
    double per_scale;             // 1 / limit.scale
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

} // namespace imex::detail
