#include "emulator.h"

#include <cublas_v2.h>

struct cublasContext {
    cudaStream_t stream = nullptr;
};

using namespace emulation;

// y = alpha x, added to y or not
static cublasStatus_t combine(cublasHandle_t handle, int64_t n, double alpha, const double *x,
                              double *y, bool adds, bool contiguous) {
    if (refuses("cublasOperation"))
        return CUBLAS_STATUS_INTERNAL_ERROR;
    require(contiguous && on_device(x, n * sizeof *x) && on_device(y, n * sizeof *y),
            "cuBLAS's vectors are on the device");
    require(x + n <= y || y + n <= x, "cuBLAS's vectors do not overlap");
    queue(handle->stream, [=] {
        for (int64_t i = 0; i < n; i++)
            y[i] = alpha * x[i] + (adds ? y[i] : 0);
    });
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasCreate(cublasHandle_t *handle) {
    if (refuses("cublasCreate"))
        return CUBLAS_STATUS_ALLOC_FAILED;
    *handle = new cublasContext;
    control().resources++;
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDestroy(cublasHandle_t handle) {
    delete handle;
    control().resources--;
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t stream) {
    handle->stream = stream;
    return refuses("cublasSetStream") ? CUBLAS_STATUS_INTERNAL_ERROR : CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDcopy_64(cublasHandle_t handle, int64_t n, const double *x, int64_t incx,
                              double *y, int64_t incy) {
    return combine(handle, n, 1, x, y, false, incx == 1 && incy == 1);
}

cublasStatus_t cublasDaxpy_64(cublasHandle_t handle, int64_t n, const double *alpha,
                              const double *x, int64_t incx, double *y, int64_t incy) {
    require(!on_device(alpha, sizeof *alpha), "alpha is on the host, in the default pointer mode");
    return combine(handle, n, *alpha, x, y, true, incx == 1 && incy == 1);
}
