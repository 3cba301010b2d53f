// Device memory.
#pragma once

#include "kernels/cuda/status.cuh"

namespace imex::detail {

imex_status allocate(int64_t bytes, void **memory, imex_report *report);

// Releasing cannot be refused, and an error met here has been reported by an earlier call.
void release(void *memory);

} // namespace imex::detail
