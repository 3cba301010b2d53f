// Finding a GPU, and its memory.
#include "kernels/cuda/runtime.cuh"

extern "C" {
#include "kernels/module.h"
}

namespace imex::detail {

imex_status locate(const imex_value *state, int *gpu, imex_report *report) {
    cudaPointerAttributes where = {};
    IMEX_TRY(check(report, cudaPointerGetAttributes(&where, state), "looking at the state"));
    if (where.type == cudaMemoryTypeUnregistered)
        return imex_fail(report, IMEX_BAD_ARGUMENT,
                         "imex_start: u is host memory; on a GPU it must come from cudaMalloc");
    *gpu = where.device;
    return IMEX_OK;
}

imex_status select_gpu(int gpu, int *previous, imex_report *report) {
    const char *doing = "choosing the GPU";
    *previous = gpu;
    IMEX_TRY(check(report, cudaGetDevice(previous), doing));
    return *previous == gpu ? IMEX_OK : check(report, cudaSetDevice(gpu), doing);
}

imex_status allocate(int64_t bytes, void **memory, imex_report *report) {
    const cudaError_t error = cudaMalloc(memory, bytes);
    if (error == cudaSuccess)
        return IMEX_OK;
    *memory = nullptr;
    size_t available = 0, total = 0;
    if (error != cudaErrorMemoryAllocation || cudaMemGetInfo(&available, &total) != cudaSuccess)
        return check(report, error, "allocating device memory");
    return imex_fail(
        report, IMEX_NO_MEMORY,
        "too little device memory: %lld more bytes are needed, and %zu of %zu are free",
        static_cast<long long>(bytes), available, total);
}

void release(void *memory) {
    static_cast<void>(cudaFree(memory));
}

static imex_status find_gpu(imex_report *report) {
    int count = 0; // left unwritten if there is no driver
    const cudaError_t error = cudaGetDeviceCount(&count);
    if (error == cudaErrorInsufficientDriver || error == cudaErrorStubLibrary)
        return imex_fail(report, IMEX_DEVICE_FAILED,
                         "no NVIDIA driver was found, or it is too old for CUDA %d.%d",
                         CUDART_VERSION / 1000, CUDART_VERSION % 1000 / 10);
    if (error == cudaErrorNoDevice || (error == cudaSuccess && count == 0))
        return imex_fail(report, IMEX_DEVICE_FAILED,
                         "no CUDA device was found; see nvidia-smi and CUDA_VISIBLE_DEVICES");
    return check(report, error, "looking for a device");
}

} // namespace imex::detail

extern "C" IMEX_API const imex_probe imex_cuda_probe = {imex::detail::find_gpu};
