// As much of the CUDA runtime as the project uses, for a C++ compiler. Kernels run on the CPU.
#pragma once

#include <bit>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <type_traits>
#include <typeinfo>

// NOLINTBEGIN(bugprone-reserved-identifier): CUDA's own names
#define __host__
#define __device__
#define __global__
#define __shared__
#define __grid_constant__
#define __launch_bounds__(...)
#define __syncthreads() emulation::barrier(__FILE__, __LINE__)

// The kernels are compiled without contraction, so these round as they should.
inline double __dmul_rn(double a, double b) {
    return a * b;
}
inline double __dadd_rn(double a, double b) {
    return a + b;
}
inline long long __double_as_longlong(double value) {
    return std::bit_cast<long long>(value);
}
inline double __longlong_as_double(long long value) {
    return std::bit_cast<double>(value);
}

// The mask must name the whole warp. A shuffle orders no memory.
double __shfl_sync(unsigned mask, double value, int lane);
// NOLINTEND(bugprone-reserved-identifier)

void atomicMax(unsigned long long *address, unsigned long long value);

// So that small grids make kernels stride, as large ones do on a GPU.
#ifndef IMEX_MOST_BLOCKS
#define IMEX_MOST_BLOCKS 5
#endif

#define CUDART_VERSION 13000
#define threadIdx (emulation::indices.thread)
#define blockIdx (emulation::indices.block)

struct dim3 {
    unsigned x;
    dim3(unsigned size = 1) : x(size) {}
};

enum cudaError_t {
    cudaSuccess = 0,
    cudaErrorMemoryAllocation = 2,
    cudaErrorStubLibrary = 34,
    cudaErrorInsufficientDriver = 35,
    cudaErrorNoDevice = 100,
    cudaErrorUnknown = 999
};
enum cudaMemcpyKind {
    cudaMemcpyHostToDevice = 1,
    cudaMemcpyDeviceToHost = 2,
    cudaMemcpyDefault = 4
};
enum cudaDeviceAttr {
    cudaDevAttrMultiProcessorCount = 16,
    cudaDevAttrMaxSharedMemoryPerMultiprocessor = 81,
    cudaDevAttrMaxSharedMemoryPerBlockOptin = 97
};
enum cudaStreamCaptureMode { cudaStreamCaptureModeThreadLocal = 1 };
enum cudaStreamCaptureStatus { cudaStreamCaptureStatusNone, cudaStreamCaptureStatusActive };
enum cudaFuncAttribute { cudaFuncAttributeMaxDynamicSharedMemorySize = 8 };
enum cudaMemoryType { cudaMemoryTypeUnregistered = 0, cudaMemoryTypeDevice = 2 };
constexpr unsigned cudaHostAllocMapped = 2, cudaStreamNonBlocking = 1;

using cudaStream_t = struct CUstream_st *;
using cudaGraph_t = struct CUgraph_st *;
using cudaGraphExec_t = struct CUgraphExec_st *;

struct cudaDeviceProp {
    char name[256];
    int major, minor, multiProcessorCount;
};

struct cudaPointerAttributes {
    cudaMemoryType type;
    int device;
};

struct cudaLaunchConfig_t {
    dim3 gridDim, blockDim;
    size_t dynamicSmemBytes;
    cudaStream_t stream;
};

const char *cudaGetErrorString(cudaError_t error);
cudaError_t cudaGetDeviceCount(int *count);
cudaError_t cudaGetDevice(int *device);
cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attribute, int device);
cudaError_t cudaMemGetInfo(size_t *available, size_t *total);
cudaError_t cudaMalloc(void **memory, size_t bytes);
cudaError_t cudaFree(void *memory);
cudaError_t cudaHostAlloc(void **memory, size_t bytes, unsigned flags);
cudaError_t cudaFreeHost(void *memory);
cudaError_t cudaPointerGetAttributes(cudaPointerAttributes *attributes, const void *pointer);
cudaError_t cudaMemcpy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind);
cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream);
cudaError_t cudaMemcpy2DAsync(void *to, size_t to_pitch, const void *from, size_t from_pitch,
                              size_t bytes, size_t rows, cudaMemcpyKind kind, cudaStream_t stream);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaMemsetAsync(void *to, int value, size_t bytes, cudaStream_t stream);
cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned flags);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device);
cudaError_t cudaStreamIsCapturing(cudaStream_t stream, cudaStreamCaptureStatus *status);
cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode mode);
cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t *graph);
cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t *executable, cudaGraph_t graph,
                                          unsigned long long flags);
cudaError_t cudaGraphLaunch(cudaGraphExec_t executable, cudaStream_t stream);
cudaError_t cudaGraphDestroy(cudaGraph_t graph);
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t executable);

template <class Item> cudaError_t cudaMalloc(Item **memory, size_t bytes) {
    return cudaMalloc(reinterpret_cast<void **>(memory), bytes);
}

namespace emulation {

struct Indices {
    dim3 thread, block;
};
extern Indices indices;

void barrier(const char *file, int line);

struct Argument {
    const std::type_info &type;
    void *value;
};

// Lets a test edit a launch's arguments, or drop it.
bool approve(std::initializer_list<Argument> arguments);

using AnyKernel = void (*)();
cudaError_t allow_shared_memory(AnyKernel kernel, int bytes);

cudaError_t queue_grid(const cudaLaunchConfig_t &config, AnyKernel kernel,
                       void (*thread)(const void *closure), const void *closure, size_t bytes);

template <class... Parameters>
cudaError_t launch(const cudaLaunchConfig_t &config, void (*kernel)(Parameters...),
                   [[maybe_unused]] std::type_identity_t<Parameters>... arguments) {
    if (!approve({{typeid(arguments), &arguments}...}))
        return cudaSuccess;
    const auto closure = [=] { kernel(arguments...); };
    using Closure = decltype(closure);
    static_assert(std::is_trivially_copyable_v<Closure> && sizeof closure <= 4096);
    return queue_grid(
        config, reinterpret_cast<AnyKernel>(kernel),
        [](const void *copy) { (*static_cast<Closure *>(copy))(); }, &closure, sizeof closure);
}

} // namespace emulation

extern dim3 gridDim;

template <class Kernel>
cudaError_t cudaFuncSetAttribute(Kernel *kernel, cudaFuncAttribute, int bytes) {
    return emulation::allow_shared_memory(reinterpret_cast<emulation::AnyKernel>(kernel), bytes);
}

template <class... Parameters, class... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t *config, void (*kernel)(Parameters...),
                               Arguments &&...arguments) {
    return emulation::launch(*config, kernel, arguments...);
}
