// What a pass does at each point once it has Y, f and g. Not part of the interface.
#pragma once

#include <imexrk/detail/line_solve.cuh>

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

    // Every thread calls this at the end. With errors, it needs a sum's room in shared memory for
    // each.
    __device__ void give(const Findings &findings, bool has_errors) const {
        if (!findings.finite && alarm->number == 0)
            *alarm = step;
        if (!has_errors)
            return;
        auto *sums = reinterpret_cast<imex_error_sums *>(imex_shared_memory);
        sums[threadIdx.x] = findings.sums;
        for (unsigned half = threads / 2; half > 0; half /= 2) {
            __syncthreads();
            if (threadIdx.x < half)
                sums[threadIdx.x] = merge(sums[threadIdx.x], sums[threadIdx.x + half]);
        }
        if (threadIdx.x == 0)
            block_sums[blockIdx.x] = merge(block_sums[blockIdx.x], sums[0]);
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

template <class... Arguments>
cudaError_t launch(void (*kernel)(Arguments...), int64_t blocks, size_t shared_bytes,
                   cudaStream_t stream, const Arguments &...arguments) {
    cudaLaunchConfig_t config = {};
    config.gridDim = dim3(static_cast<unsigned>(blocks));
    config.blockDim = dim3(threads);
    config.dynamicSmemBytes = shared_bytes;
    config.stream = stream;
    return cudaLaunchKernelEx(&config, kernel, arguments...);
}

#ifndef IMEX_MOST_BLOCKS
#define IMEX_MOST_BLOCKS 4096
#endif
constexpr int64_t most_blocks = IMEX_MOST_BLOCKS;

// For kernels that loop from first_index() in steps of index_stride().
inline int64_t blocks_for(int64_t count) {
    const int64_t blocks = (count + threads - 1) / threads;
    return blocks < 1 ? 1 : blocks < most_blocks ? blocks : most_blocks;
}

__device__ inline int64_t first_index() {
    return static_cast<int64_t>(blockIdx.x) * threads + threadIdx.x;
}

__device__ inline int64_t index_stride() {
    return static_cast<int64_t>(gridDim.x) * threads;
}

} // namespace imex::detail
