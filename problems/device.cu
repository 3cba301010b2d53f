#include "problems/advection.h"
#include "problems/device.h"

#include <imexrk/cuda.cuh>
#include <new>

namespace {

struct KsAdvection : model_stencil {
    static constexpr int halo = 2;
    __device__ double operator()(double, int64_t i, const double *u) const {
        return ks_advection(inverse_dx, u) +
               ks_ghost_advection(inverse_dx, *u, (i == 0) - (i == n - 1));
    }
};

struct BurgersAdvection : model_stencil {
    static constexpr int halo = 1;
    __device__ double operator()(double, int64_t, const double *u) const {
        return burgers_advection(inverse_dx, u);
    }
};

// The functors add no members, so one can live in the model's own stencil.
template <class G> imex_status set_advection(imex_integrator *rk, model_stencil *stencil) {
    static_assert(sizeof(G) == sizeof *stencil);
    const model_stencil values = *stencil;
    return imex::set_explicit(rk, new (stencil) G{values});
}

const char *failure(cudaError_t error) {
    return error == cudaSuccess ? nullptr : cudaGetErrorString(error);
}

const char *memory_free(int64_t *bytes) {
    size_t available = 0, total = 0;
    const cudaError_t error = cudaMemGetInfo(&available, &total);
    *bytes = static_cast<int64_t>(available);
    return failure(error);
}

const char *allocate(double **array, int64_t values) {
    return failure(cudaMalloc(reinterpret_cast<void **>(array), values * sizeof(double)));
}

void release(double *array) {
    static_cast<void>(cudaFree(array));
}

const char *copy(double *to, const double *from, int64_t values) {
    const cudaError_t error = cudaMemcpy(to, from, values * sizeof *to, cudaMemcpyDefault);
    return failure(error != cudaSuccess ? error : cudaStreamSynchronize(nullptr));
}

constexpr int threads = 256, most_blocks = 1024;

__global__ void square_kernel(double *u, int64_t n) {
    for (int64_t i = blockIdx.x * threads + threadIdx.x; i < n; i += gridDim.x * threads)
        u[i] *= u[i];
}

cudaLaunchConfig_t launch_over(int64_t n) {
    cudaLaunchConfig_t config = {};
    config.gridDim =
        dim3(n / threads < most_blocks ? static_cast<unsigned>(n / threads) + 1 : most_blocks);
    config.blockDim = dim3(threads);
    return config;
}

const char *square(double *u, int64_t n) {
    const cudaLaunchConfig_t config = launch_over(n);
    return failure(cudaLaunchKernelEx(&config, square_kernel, u, n));
}

// Doubles that are not negative are ordered as their bits are, with NaN last.
__global__ void largest_kernel(const double *u, int64_t n, unsigned long long *largest) {
    unsigned long long own = 0;
    for (int64_t i = blockIdx.x * threads + threadIdx.x; i < n; i += gridDim.x * threads) {
        const auto bits = static_cast<unsigned long long>(__double_as_longlong(fabs(u[i])));
        own = bits > own ? bits : own;
    }
    atomicMax(largest, own);
}

const char *largest_magnitude(const double *u, int64_t n, double *slot, double *largest) {
    const cudaLaunchConfig_t config = launch_over(n);
    cudaError_t error = cudaMemsetAsync(slot, 0, sizeof *slot, nullptr);
    if (error == cudaSuccess)
        error = cudaLaunchKernelEx(&config, largest_kernel, u, n,
                                   reinterpret_cast<unsigned long long *>(slot));
    return error != cudaSuccess ? failure(error) : copy(largest, slot, 1);
}

} // namespace

extern "C" IMEX_API const problem_kernels imexrk_problem_kernels = {
    memory_free,
    allocate,
    release,
    copy,
    square,
    largest_magnitude,
    set_advection<KsAdvection>,
    set_advection<BurgersAdvection>};
