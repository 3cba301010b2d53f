// How the problems' kernels are launched: on one stream, each thread striding over indices.
#pragma once

#include <cstdint>
#include <cuda_runtime.h>

#ifndef IMEX_MOST_BLOCKS
#define IMEX_MOST_BLOCKS 4096
#endif
constexpr int block_threads = 256, warp_lanes = 32, most_blocks = IMEX_MOST_BLOCKS;

// It is made when the GPU is chosen, and lasts as long as the process.
inline cudaStream_t problem_stream = nullptr;

__device__ inline int64_t first_index() {
    return static_cast<int64_t>(blockIdx.x) * block_threads + threadIdx.x;
}

__device__ inline int64_t index_stride() {
    return static_cast<int64_t>(gridDim.x) * block_threads;
}

template <class... Parameters, class... Arguments>
cudaError_t launch(void (*kernel)(Parameters...), int64_t indices, const Arguments &...arguments) {
    const int64_t blocks = indices > 0 ? (indices + block_threads - 1) / block_threads : 1;
    cudaLaunchConfig_t config = {};
    config.gridDim = dim3(blocks < most_blocks ? static_cast<unsigned>(blocks) : most_blocks);
    config.blockDim = dim3(block_threads);
    config.stream = problem_stream;
    return cudaLaunchKernelEx(&config, kernel, arguments...);
}

template <class Task, void (*formula)(const Task *, int64_t, int64_t)>
__global__ void planes_kernel(const __grid_constant__ Task task, int64_t planes, int64_t entries) {
    for (int64_t k = first_index(); k < planes * entries; k += index_stride())
        formula(&task, k / entries, k % entries);
}

// Runs formula(task, p, i) for each entry i of each plane p.
template <class Task, void (*formula)(const Task *, int64_t, int64_t)>
int over_planes(const Task *task, int64_t planes, int64_t entries) {
    return launch(planes_kernel<Task, formula>, planes * entries, *task, planes, entries);
}

// Gives every lane of a warp what `merge` makes of all their values.
template <class Merge> __device__ double across_warp(double value, Merge merge) {
    for (unsigned distance = warp_lanes / 2; distance > 0; distance /= 2)
        value = merge(value, __shfl_sync(~0U, value,
                                         static_cast<int>((threadIdx.x ^ distance) % warp_lanes)));
    return value;
}

// Doubles that are not negative are ordered as their bits are, with NaN last.
template <class Value>
__global__ void largest_kernel(const __grid_constant__ Value value, int64_t count,
                               unsigned long long *largest) {
    const auto larger = [](double a, double b) {
        return __double_as_longlong(a) > __double_as_longlong(b) ? a : b;
    };
    double own = 0;
    for (int64_t i = first_index(); i < count; i += index_stride())
        own = larger(own, __longlong_as_double(__double_as_longlong(value(i)) & INT64_MAX));
    own = across_warp(own, larger);
    if (threadIdx.x % warp_lanes == 0)
        atomicMax(largest, static_cast<unsigned long long>(__double_as_longlong(own)));
}

// Raises `slot`, on the device, to the largest |value(i)|. Each thread takes several.
template <class Value>
cudaError_t raise_to_largest(const Value &value, int64_t count, double *slot) {
    return launch(largest_kernel<Value>, count / 8, value, count,
                  reinterpret_cast<unsigned long long *>(slot));
}
