// Threads, warps and launches. Not part of the interface.
#pragma once

#include <cstdint>
#include <cuda_runtime.h>

extern __shared__ double imex_shared_memory[];

#ifndef IMEX_MOST_BLOCKS
#define IMEX_MOST_BLOCKS 4096
#endif

namespace imex::detail {

constexpr int threads = 256, lanes = 32, warps = threads / lanes;
constexpr int64_t most_blocks = IMEX_MOST_BLOCKS;

__device__ inline int thread_index() {
    return static_cast<int>(threadIdx.x);
}

// The value that this lane of the warp holds, counted modulo 32. All lanes must ask together.
__device__ inline double from_lane(double value, int lane) {
    return __shfl_sync(~0U, value, lane & (lanes - 1));
}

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
