// Which GPU is current, and its memory.
#pragma once

#include "kernels/cuda/status.cuh"

#include <imexrk/detail/formulas.h>

namespace imex::detail {

// As in imex_device.
imex_status locate(const imex_value *state, int *gpu, imex_report *report);
imex_status select_gpu(int gpu, int *previous, imex_report *report);

imex_status allocate(int64_t bytes, void **memory, imex_report *report);

// Releasing cannot be refused, and an error met here has been reported by an earlier call.
void release(void *memory);

} // namespace imex::detail
