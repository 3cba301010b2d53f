// What a pass does at each point once it has Y, f and g. Not part of the interface.
#pragma once

#include <imexrk/detail/formulas.h>
#include <imexrk/detail/warps.cuh>

#include <cmath>

namespace imex::detail {

// A register's value at a point, which need not be read again.
struct Fetched {
    const imex_value *array;
    double value;
};

__host__ __device__ inline imex_error_sums merge(imex_error_sums a, imex_error_sums b) {
    return {a.squares + b.squares, fmax(a.largest, b.largest)};
}

// What a thread has seen of its points.
struct Findings {
    bool finite = true;
    imex_error_sums sums = {};

    __device__ void add_error(const imex_tolerance &tolerance, int64_t i, double error,
                              double state) {
        const double scaled =
            imex_value_error(&tolerance, imex_component_at(&tolerance, i), i, error, state);
        sums = merge(sums, {scaled * scaled, scaled});
    }
    __device__ void check(double value) { finite = finite && fabs(value) < HUGE_VAL; }
};

// Where the findings go.
struct FinalCheck {
    imex_error_sums *block_sums; // each block adds to its own, so the total repeats to the last bit
    imex_interval step;
    imex_interval *alarm; // host memory, written only by the first step that is not finite
    const imex_interval *replayed_step; // if set, it is read in place of `step`

    static constexpr size_t shared_bytes = warps * sizeof(imex_error_sums);

    // Every thread calls this at the end. With errors, it writes the start of the shared memory.
    __device__ void give(const Findings &findings, bool has_errors) const {
        if (!findings.finite && alarm->number == 0)
            *alarm = replayed_step ? *replayed_step : step;
        if (!has_errors)
            return;
        auto *of_warps = reinterpret_cast<imex_error_sums *>(imex_shared_memory);
        imex_error_sums sums = findings.sums;
        for (int distance = lanes / 2; distance > 0; distance /= 2) {
            const int other = thread_index() ^ distance;
            sums = merge(sums, {from_lane(sums.squares, other), from_lane(sums.largest, other)});
        }
        if (thread_index() % lanes == 0)
            of_warps[thread_index() / lanes] = sums;
        __syncthreads();
        for (int warp = 0; thread_index() == 0 && warp < warps; warp++)
            block_sums[blockIdx.x] = merge(block_sums[blockIdx.x], of_warps[warp]);
    }
};

// What a pass writes and checks, with arrays for its registers. What is null is skipped.
struct Updates {
    const imex_value *stored_g;
    imex_value *solution;
    int count;
    imex_update list[IMEX_MAX_UPDATES];
    imex_error_norm error_norm;
    const imex_value *must_be_finite;
    FinalCheck final_check;

    // If there is a `first_result`, it takes the first update in place of its register.
    __device__ void make(Findings &findings, int64_t i, double stage_value, double f, double g,
                         Fetched known, imex_value *first_result = nullptr) const {
        const auto read = [&](const imex_value *array) {
            return array == known.array ? known.value : array ? array[i] : 0;
        };
        if (stored_g)
            g = read(stored_g);
        if (solution)
            solution[i] = stage_value;
#pragma unroll 1
        for (int k = 0; k < count; k++) {
            const imex_update &update = list[k];
            const double result =
                IMEX_COMBINE(read(update.base), update.f_weight, f, update.g_weight, g);
            if (k == 0 && first_result)
                *first_result = result;
            else
                update.out[i] = result;
            if (update.out == known.array)
                known.value = result;
        }
        if (error_norm.state) {
            const double error =
                IMEX_COMBINE(read(error_norm.error.base), error_norm.error.f_weight, f,
                             error_norm.error.g_weight, g);
            findings.add_error(error_norm.tolerance, i, error, read(error_norm.state));
        }
        if (must_be_finite)
            findings.check(read(must_be_finite));
    }

    // The base of the last update is x, which the others may start from too.
    __host__ __device__ const imex_value *common_base() const {
        return count > 0 ? list[count - 1].base : nullptr;
    }

    __device__ void finish(const Findings &findings) const {
        final_check.give(findings, error_norm.state != nullptr);
    }
};

} // namespace imex::detail
