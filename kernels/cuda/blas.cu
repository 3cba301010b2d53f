// The unfused updates, through cuBLAS. It takes 0.4 s and 200 MiB to load, so it is not linked but
// opened when a run asks for it.
#include "kernels/cuda/blas.cuh"

#include <cublas_v2.h>
#include <dlfcn.h>
#include <new>

#define QUOTE_(name) #name
#define QUOTE(name) QUOTE_(name)

namespace imex::detail {

struct Blas {
    cublasHandle_t handle;
    decltype(&cublasCreate) create;
    decltype(&cublasDestroy) destroy;
    decltype(&cublasSetStream) set_stream;
    decltype(&cublasDcopy_64) copy;
    decltype(&cublasDaxpy_64) axpy;
};

namespace {

imex_status check_blas(const Gpu &gpu, cublasStatus_t status, const char *call) {
    return check_library(gpu.report, status, CUBLAS_STATUS_ALLOC_FAILED, call);
}

template <class Function> bool find(void *library, const char *name, Function &function) {
    function = reinterpret_cast<Function>(dlsym(library, name));
    return function != nullptr;
}

imex_status copy(const Gpu &gpu, imex_value *to, const imex_value *from, int64_t count) {
    if (!from)
        return check(gpu.report, cudaMemsetAsync(to, 0, count * sizeof *to, gpu.stream),
                     "clearing a register");
    if (to == from)
        return IMEX_OK;
    return check_blas(gpu, gpu.blas->copy(gpu.blas->handle, count, from, 1, to, 1), "cublasDcopy");
}

imex_status add(const Gpu &gpu, imex_value *to, double weight, const imex_value *from,
                int64_t count) {
    if (!from || weight == 0)
        return IMEX_OK;
    return check_blas(gpu, gpu.blas->axpy(gpu.blas->handle, count, &weight, from, 1, to, 1),
                      "cublasDaxpy");
}

} // namespace

void lay_out_blas(Gpu &gpu, const imex_layout &layout) {
    void *memory = imex_arena_alloc(layout.host, sizeof(Blas));
    gpu.blas = memory ? new (memory) Blas{} : nullptr;
}

// The header's names are macros for the exported ones.
imex_status open_blas(Gpu &gpu) {
    Blas &blas = *gpu.blas;
    void *library = dlopen("libcublas.so." QUOTE(CUBLAS_VER_MAJOR), RTLD_NOW | RTLD_LOCAL);
    if (!library || !find(library, QUOTE(cublasCreate), blas.create) ||
        !find(library, QUOTE(cublasDestroy), blas.destroy) ||
        !find(library, QUOTE(cublasSetStream), blas.set_stream) ||
        !find(library, QUOTE(cublasDcopy_64), blas.copy) ||
        !find(library, QUOTE(cublasDaxpy_64), blas.axpy))
        return imex_fail(gpu.report, IMEX_DEVICE_FAILED, "cuBLAS cannot be loaded: %s", dlerror());
    cublasHandle_t handle = nullptr;
    IMEX_TRY(check_blas(gpu, blas.create(&handle), "cublasCreate"));
    blas.handle = handle;
    return check_blas(gpu, blas.set_stream(handle, gpu.stream), "cublasSetStream");
}

void close_blas(Gpu &gpu) {
    if (gpu.blas && gpu.blas->handle)
        static_cast<void>(gpu.blas->destroy(gpu.blas->handle));
}

imex_status blas_updates(const Gpu &gpu, const Pass &pass, Points points) {
    const int64_t first = points.first, count = points.count;
    if (pass.g.kind == IMEX_SLOPE_IS_STORED) { // an update may overwrite it
        IMEX_TRY(copy(gpu, gpu.slab_g, pass.registers[pass.g.stored] + first, count));
        points.g = gpu.slab_g;
    }
    if (pass.value.copy)
        IMEX_TRY(copy(gpu, pass.registers[pass.value.copy] + first, points.stage, count));
    for (int k = 0; k < pass.assignment_count; k++) {
        const imex_update next = pass.update(k);
        IMEX_TRY(copy(gpu, next.out + first, next.base ? next.base + first : nullptr, count));
        IMEX_TRY(add(gpu, next.out + first, next.f_weight, points.f, count));
        IMEX_TRY(add(gpu, next.out + first, next.g_weight, points.g, count));
    }
    if (pass.ending.kind != IMEX_THEN_CHECK_FINITE && pass.ending.kind != IMEX_THEN_MEASURE_ERROR)
        return IMEX_OK;
    // cuBLAS promises nothing about NaN, so the checks stay ours.
    Pass checks = {{}, pass.registers, nullptr};
    checks.ending = pass.ending;
    checks.step = pass.step;
    return pointwise_pass(gpu, checks, points);
}

} // namespace imex::detail
