// A stand-in for cuSPARSE's interleaved banded solvers.
#pragma once

#include <cuda_runtime.h>

enum cusparseStatus_t {
    CUSPARSE_STATUS_SUCCESS = 0,
    CUSPARSE_STATUS_ALLOC_FAILED = 2,
    CUSPARSE_STATUS_INTERNAL_ERROR = 7
};
using cusparseHandle_t = struct cusparseContext *;

cusparseStatus_t cusparseCreate(cusparseHandle_t *handle);
cusparseStatus_t cusparseDestroy(cusparseHandle_t handle);
cusparseStatus_t cusparseSetStream(cusparseHandle_t handle, cudaStream_t stream);
cusparseStatus_t cusparseDgtsvInterleavedBatch_bufferSizeExt(cusparseHandle_t handle, int algo,
                                                             int m, const double *dl,
                                                             const double *d, const double *du,
                                                             const double *x, int systems,
                                                             size_t *bytes);
cusparseStatus_t cusparseDgpsvInterleavedBatch_bufferSizeExt(
    cusparseHandle_t handle, int algo, int m, const double *ds, const double *dl, const double *d,
    const double *du, const double *dw, const double *x, int systems, size_t *bytes);
cusparseStatus_t cusparseDgtsvInterleavedBatch(cusparseHandle_t handle, int algo, int m, double *dl,
                                               double *d, double *du, double *x, int systems,
                                               void *buffer);
cusparseStatus_t cusparseDgpsvInterleavedBatch(cusparseHandle_t handle, int algo, int m, double *ds,
                                               double *dl, double *d, double *du, double *dw,
                                               double *x, int systems, void *buffer);
