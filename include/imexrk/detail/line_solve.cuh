// A block's solve of a window of a constant band, in shared memory. Not part of the interface.
//
// Each thread owns a few neighbouring rows, and first finds what they do to any carry. A scan, by
// shuffles within a warp and through shared memory between warps, gives it its true carry. Then it
// runs the recurrence over its rows. So a substitution takes one barrier.
#pragma once

#include <imexrk/detail/line.cuh>

namespace imex::detail {

// The two substitutions have their own room for the scan, so that no barrier lies between them.
struct Shared {
    Map warp_maps[2][warps];
    Carry warp_carries[2][warps + 1]; // what enters the window, then what leaves each warp
    imex_value padded_solution[window_size + 2 * IMEX_HALF_BAND];

    __device__ imex_value *solution() { return padded_solution + IMEX_HALF_BAND; }
    // A kernel's own arrays follow.
    __device__ imex_value *beyond() { return reinterpret_cast<imex_value *>(this + 1); }
};

__device__ inline Shared &shared() {
    return *reinterpret_cast<Shared *>(imex_shared_memory);
}

// This thread's place in the order of a substitution.
template <bool forward> struct Place {
    const int thread = forward ? thread_index() : threads - 1 - thread_index();
    const int lane = thread % lanes, warp = thread / lanes;

    __device__ static Carry from(Carry carry, int lane) {
        const int actual = forward ? lane : lanes - 1 - lane;
        return {from_lane(carry.value, actual), from_lane(carry.slope, actual)};
    }
    __device__ static Map from(const Map &map, int lane) {
        return {{from(map.linear.per_value, lane), from(map.linear.per_slope, lane)},
                from(map.offset, lane)};
    }
    __device__ static constexpr int row(int turn) {
        return forward ? turn : rows_per_thread - 1 - turn;
    }
};

// Where the factors have settled, all threads' maps have the same linear part, whose powers were
// made on the host. Only the offsets are scanned, and only as far as they matter.
template <bool forward>
__device__ Carry scan_offsets(const Recurrence &along, Carry sum, Carry incoming) {
    const Place<forward> place;
    Carry *const of_warps = shared().warp_carries[forward];
#pragma unroll
    for (int level = 0; level < lane_levels; level++)
        if (level < along.levels) {
            const Carry before = place.from(sum, place.lane - (1 << level));
            if (place.lane >= 1 << level)
                sum = apply(along.doublings[level], before, sum);
        }
    if (place.thread == 0)
        of_warps[0] = incoming;
    if (place.lane == lanes - 1)
        of_warps[place.warp + 1] = sum;
    const Carry within_warp = place.from(sum, place.lane - 1);
    __syncthreads();
    Carry entering = of_warps[place.warp];
    if (along.levels > lane_levels) {
        const int warp = place.lane % warps;
        sum = of_warps[warp];
#pragma unroll
        for (int level = 0; level < scan_levels - lane_levels; level++) {
            const Carry before = place.from(sum, place.lane - (1 << level));
            if (warp >= 1 << level)
                sum = apply(along.doublings[lane_levels + level], before, sum);
        }
        entering = place.from(sum, place.warp);
    }
    return apply(along.across_lanes[place.lane], entering, place.lane > 0 ? within_warp : Carry{});
}

// Returns the carry that leaves this thread's rows.
template <bool forward>
__device__ Carry substitute_settled(const Recurrence &along, double (&rows)[rows_per_thread],
                                    Carry incoming) {
    const double first = rows[Place<forward>::row(0)];
    Carry sum = {along.weights[0].value * first, along.weights[0].slope * first};
#pragma unroll
    for (int turn = 1; turn < rows_per_thread; turn++) {
        sum.value += along.weights[turn].value * rows[Place<forward>::row(turn)];
        sum.slope += along.weights[turn].slope * rows[Place<forward>::row(turn)];
    }
    Carry carry = scan_offsets<forward>(along, sum, incoming);
#pragma unroll
    for (int turn = 0; turn < rows_per_thread; turn++) {
        double &row = rows[Place<forward>::row(turn)];
        carry.slope = row + along.far * carry.slope - along.damping * carry.value;
        row = carry.value += along.scale * carry.slope;
    }
    return carry;
}

// Leaves the map of each whole warp in warp_maps. A warp that `is_idle` has only identities.
template <bool forward> __device__ void compose_warps(Map own, bool is_idle) {
    const Place<forward> place;
#pragma unroll 1
    for (int distance = 1; !is_idle && distance < lanes; distance *= 2)
        own = compose(own, place.from(own, place.lane + distance));
    if (place.lane == 0)
        shared().warp_maps[forward][place.warp] = own;
    __syncthreads();
}

// After compose_warps, the carry that enters this thread's rows. It is handed from lane to lane,
// and `through` gives what this thread's rows make of it.
template <bool forward, class Through>
__device__ Carry own_carry(bool is_idle, Carry carry, Through through) {
    const Place<forward> place;
#pragma unroll 1
    for (int warp = 0; warp < place.warp; warp++)
        carry = apply(shared().warp_maps[forward][warp], carry);
#pragma unroll 1
    for (int lane = 0; !is_idle && lane < lanes - 1; lane++) {
        const Carry handed = place.from(place.lane == lane ? through(carry) : carry, lane);
        carry = place.lane > lane ? handed : carry;
    }
    return carry;
}

// Rows [first, first + size) of a line. `in` and `out` may be the same.
struct Rows {
    int64_t first;
    int size;
    const imex_value *in;
    imex_value *out;
};

// next = input - near last - far (the one before), as in imex_eliminate and imex_substitute.
__device__ inline Carry advance(Carry carry, double input, double near, double far) {
    const double slope = input - ((1 + near) + far) * carry.value + far * carry.slope;
    return {carry.value + slope, slope};
}

// Calls step(k, input, near, far) for this thread's rows, in the substitution's order.
template <bool forward, class Step>
__device__ void for_own_rows(const Line &line, const Rows &rows, Step step) {
#pragma unroll 1
    for (int turn = 0; turn < rows_per_thread; turn++) {
        const int k = thread_index() * rows_per_thread + Place<forward>::row(turn);
        if (k >= rows.size)
            continue;
        const imex_lu_row row = line.row(rows.first + k);
        if (forward)
            step(k, row.scale * rows.in[k], row.l1, row.l2);
        else
            step(k, rows.out[k], row.u1, row.u2);
    }
}

// Near a wall, where the factors vary. Returns the carry that leaves this thread's rows.
template <bool forward>
__device__ Carry substitute_varying(const Line &line, const Rows &rows, Carry incoming) {
    Map own = identity();
    for_own_rows<forward>(line, rows, [&](int, double in, double near, double far) {
        own = {{advance(own.linear.per_value, 0, near, far),
                advance(own.linear.per_slope, 0, near, far)},
               advance(own.offset, in, near, far)};
    });
    const bool is_idle = thread_index() / lanes * lanes * rows_per_thread >= rows.size;
    compose_warps<forward>(own, is_idle);
    // A skew band's first factors are huge, and their map loses digits that the recurrence keeps.
    const int64_t first = rows.first + thread_index() * rows_per_thread;
    const bool follows_wall = forward && first > -rows_per_thread && first < 2 * rows_per_thread;
    Carry carry = own_carry<forward>(is_idle, incoming, [&](Carry leaving) {
        if (!follows_wall)
            return apply(own, leaving);
        for_own_rows<forward>(line, rows, [&](int, double in, double near, double far) {
            leaving = advance(leaving, in, near, far);
        });
        return leaving;
    });
    for_own_rows<forward>(line, rows, [&](int k, double in, double near, double far) {
        carry = advance(carry, in, near, far);
        rows.out[k] = carry.value;
    });
    return carry;
}

// Both substitutions. Without `incoming` carries the result is right but for a reach from each end.
// Returns those that leave this thread's rows. Other threads may read `out` after a barrier.
__device__ inline TileCarries solve_rows(const Line &line, const Rows &rows,
                                         const TileCarries *incoming) {
    TileCarries carries = {};
    if (!line.uniform(rows.first, rows.size) || (incoming && rows.size < window_size)) {
        carries.forward =
            substitute_varying<true>(line, rows, incoming ? incoming->forward : Carry{});
        carries.backward =
            substitute_varying<false>(line, rows, incoming ? incoming->backward : Carry{});
        return carries;
    }
    const int first = thread_index() * rows_per_thread;
    double own[rows_per_thread];
#pragma unroll
    for (int j = 0; j < rows_per_thread; j++)
        own[j] = first + j < rows.size ? rows.in[first + j] : 0;
    if (incoming)
        carries.forward = {incoming->forward.value, incoming->forward.slope * line.per_scale};
    carries.forward = substitute_settled<true>(line.forward, own, carries.forward);
    carries.forward.slope *= line.forward.scale;
    carries.backward =
        substitute_settled<false>(line.backward, own, incoming ? incoming->backward : Carry{});
#pragma unroll
    for (int j = 0; j < rows_per_thread; j++)
        rows.out[first + j] = own[j];
    return carries;
}

} // namespace imex::detail
