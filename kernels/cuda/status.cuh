// Turns the statuses of CUDA and its libraries into the library's own.
#pragma once

#include "kernels/report.h"

#include <cuda_runtime.h>

namespace imex::detail {

inline imex_status check(imex_report *report, cudaError_t error, const char *doing) {
    if (error == cudaSuccess)
        return IMEX_OK;
    return imex_fail(
        report, error == cudaErrorMemoryAllocation ? IMEX_NO_MEMORY : IMEX_DEVICE_FAILED,
        "CUDA error %d while %s: %s", static_cast<int>(error), doing, cudaGetErrorString(error));
}

// cuSPARSE, cuFFT and cuBLAS all return 0 for success.
inline imex_status check_library(imex_report *report, int status, int no_memory, const char *call) {
    if (status == 0)
        return IMEX_OK;
    if (status == no_memory)
        return imex_fail(report, IMEX_NO_MEMORY, "too little device memory for %s", call);
    return imex_fail(report, IMEX_DEVICE_FAILED, "%s failed with status %d", call, status);
}

} // namespace imex::detail
