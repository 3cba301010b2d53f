// A constant line's factors, on the device.
#pragma once

#include "kernels/cuda/gpu.cuh"

namespace imex::detail {

imex_status upload_line(Gpu &gpu, const imex_factors &factors);

} // namespace imex::detail
