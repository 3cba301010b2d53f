#include "problems/advection.h"
#include "problems/channel/kernels.h"
#include "problems/device.h"
#include "problems/launch.cuh"
#include "problems/weno.h"

#include <cstdio>
#include <imexrk/box.cuh>
#include <imexrk/cuda.cuh>
#include <new>
#include <type_traits>

namespace {

struct KsAdvection : model_stencil {
    static constexpr int halo = 2;
    __device__ double operator()(double, int64_t i, const double *u) const {
        const double g = ks_advection(inverse_dx, u);
        if (i != 0 && i != n - 1)
            return g;
        return g + ks_ghost_advection(inverse_dx, *u, (i == 0) - (i == n - 1));
    }
};

struct KsOnBox : model_stencil {
    static constexpr int halo = 2;
    __device__ void operator()(const imex::BoxPoint &p) const {
        const double u[] = {p.u(0, -2), p.u(0, -1), p.u(0), p.u(0, 1), p.u(0, 2)};
        p.out(0) = ks_advection(inverse_dx, u + halo);
    }
};

struct BurgersAdvection : model_stencil {
    static constexpr int halo = 1;
    __device__ double operator()(double, int64_t, const double *u) const {
        return burgers_advection(inverse_dx, u);
    }
};

// WENO needs more registers than a fused stage has to spare, so it has a kernel of its own.
__global__ void weno_kernel(const imex_block block, const model_stencil stencil) {
    for (int64_t i = first_index(); i < block.count; i += index_stride())
        block.out[i] = weno_advection(stencil.inverse_dx, stencil.n, block.first + i, block.u + i);
}

int weno(const imex_block *block, void *stencil) {
    return launch(weno_kernel, block->count, *block, *static_cast<model_stencil *>(stencil));
}

imex_status set_weno(imex_integrator *rk, model_stencil *stencil) {
    return imex_set_explicit_blocks(rk, WENO_HALO, weno, stencil);
}

// The functors add no members, so one can live in the model's own stencil.
template <class G> imex_status set_advection(imex_integrator *rk, model_stencil *stencil) {
    static_assert(sizeof(G) == sizeof *stencil);
    const model_stencil values = *stencil;
    const G *g = new (stencil) G{values};
    if constexpr (std::is_same_v<G, KsOnBox>)
        return imex::set_box_explicit(rk, g);
    else
        return imex::set_explicit(rk, g);
}

const char *failure(cudaError_t error) {
    return error == cudaSuccess ? nullptr : cudaGetErrorString(error);
}

const char *choose_gpu(int rank_on_node, void **stream) {
    int count = 0;
    cudaError_t error = cudaGetDeviceCount(&count);
    if (error == cudaSuccess)
        error = cudaSetDevice(rank_on_node % count);
    if (error == cudaSuccess && !problem_stream)
        error = cudaStreamCreateWithFlags(&problem_stream, cudaStreamNonBlocking);
    *stream = problem_stream;
    return failure(error);
}

const char *describe(gpu_facts *facts) {
    int device = 0;
    cudaDeviceProp properties = {};
    cudaError_t error = cudaGetDevice(&device);
    if (error == cudaSuccess)
        error = cudaGetDeviceProperties(&properties, device);
    facts->multiprocessors = properties.multiProcessorCount;
    std::snprintf(facts->name, sizeof facts->name, "%.200s (sm_%d%d; built with CUDA %d.%d)",
                  properties.name, properties.major, properties.minor, CUDART_VERSION / 1000,
                  CUDART_VERSION % 1000 / 10);
    return failure(error);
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
    const cudaError_t error =
        cudaMemcpyAsync(to, from, values * sizeof *to, cudaMemcpyDefault, problem_stream);
    return failure(error != cudaSuccess ? error : cudaStreamSynchronize(problem_stream));
}

const char *clear(double *array, int64_t values) {
    return failure(cudaMemsetAsync(array, 0, values * sizeof *array, problem_stream));
}

__global__ void square_kernel(double *u, int64_t n) {
    for (int64_t i = first_index(); i < n; i += index_stride())
        u[i] *= u[i];
}

const char *square(double *u, int64_t n) {
    return failure(launch(square_kernel, n, u, n));
}

struct Entry {
    const double *u;
    __device__ double operator()(int64_t i) const { return u[i]; }
};

const char *largest_magnitude(const double *u, int64_t n, double *slot, double *largest) {
    const char *fault = clear(slot, 1);
    fault = fault ? fault : failure(raise_to_largest(Entry{u}, n, slot));
    return fault ? fault : copy(largest, slot, 1);
}

} // namespace

extern "C" IMEX_API const problem_kernels imexrk_problem_kernels = {choose_gpu,
                                                                    describe,
                                                                    memory_free,
                                                                    allocate,
                                                                    release,
                                                                    copy,
                                                                    clear,
                                                                    square,
                                                                    largest_magnitude,
                                                                    set_advection<KsAdvection>,
                                                                    set_advection<KsOnBox>,
                                                                    set_advection<BurgersAdvection>,
                                                                    set_weno,
                                                                    &channel_gpu_kernels};
