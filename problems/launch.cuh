// How the problems' kernels are launched: on the default stream, each thread striding over indices.
#pragma once

#include <cstdint>
#include <cuda_runtime.h>

#ifndef IMEX_MOST_BLOCKS
#define IMEX_MOST_BLOCKS 4096
#endif
constexpr int block_threads = 256, most_blocks = IMEX_MOST_BLOCKS;

__device__ inline int64_t first_index() {
    return static_cast<int64_t>(blockIdx.x) * block_threads + threadIdx.x;
}

__device__ inline int64_t index_stride() {
    return static_cast<int64_t>(gridDim.x) * block_threads;
}

template <class... Parameters, class... Arguments>
cudaError_t launch(void (*kernel)(Parameters...), int64_t indices, const Arguments &...arguments) {
    const int64_t blocks = indices / block_threads + 1;
    cudaLaunchConfig_t config = {};
    config.gridDim = dim3(blocks < most_blocks ? static_cast<unsigned>(blocks) : most_blocks);
    config.blockDim = dim3(block_threads);
    return cudaLaunchKernelEx(&config, kernel, arguments...);
}

inline cudaError_t copy_and_wait(double *to, const double *from, int64_t values) {
    const cudaError_t error = cudaMemcpy(to, from, values * sizeof *to, cudaMemcpyDefault);
    return error != cudaSuccess ? error : cudaStreamSynchronize(nullptr);
}

// Doubles that are not negative are ordered as their bits are, with NaN last.
template <class Value>
__global__ void largest_kernel(const __grid_constant__ Value value, int64_t count,
                               unsigned long long *largest) {
    unsigned long long own = 0;
    for (int64_t i = first_index(); i < count; i += index_stride()) {
        const auto bits = static_cast<unsigned long long>(__double_as_longlong(fabs(value(i))));
        own = bits > own ? bits : own;
    }
    atomicMax(largest, own);
}

// The largest |value(i)|, by way of `slot` on the device. Each thread takes many, to spare atomics.
template <class Value>
cudaError_t find_largest(const Value &value, int64_t count, double *slot, double *largest) {
    cudaError_t error = cudaMemsetAsync(slot, 0, sizeof *slot, nullptr);
    if (error == cudaSuccess)
        error = launch(largest_kernel<Value>, count / 16, value, count,
                       reinterpret_cast<unsigned long long *>(slot));
    return error != cudaSuccess ? error : copy_and_wait(largest, slot, 1);
}
