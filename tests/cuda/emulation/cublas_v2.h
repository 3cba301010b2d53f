// A stand-in for two of cuBLAS's vector operations. Like the real one, it is a library apart.
#pragma once

#include <cuda_runtime.h>

#include <cstdint>

#define CUBLAS_VER_MAJOR emulated
#define cublasCreate cublasCreate_v2
#define cublasDestroy cublasDestroy_v2
#define cublasSetStream cublasSetStream_v2
#define cublasDcopy_64 cublasDcopy_v2_64
#define cublasDaxpy_64 cublasDaxpy_v2_64

enum cublasStatus_t {
    CUBLAS_STATUS_SUCCESS = 0,
    CUBLAS_STATUS_ALLOC_FAILED = 3,
    CUBLAS_STATUS_INTERNAL_ERROR = 14
};
using cublasHandle_t = struct cublasContext *;

extern "C" {
cublasStatus_t cublasCreate(cublasHandle_t *handle);
cublasStatus_t cublasDestroy(cublasHandle_t handle);
cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t stream);
cublasStatus_t cublasDcopy_64(cublasHandle_t handle, int64_t n, const double *x, int64_t incx,
                              double *y, int64_t incy);
cublasStatus_t cublasDaxpy_64(cublasHandle_t handle, int64_t n, const double *alpha,
                              const double *x, int64_t incx, double *y, int64_t incy);
}
