// A slab with its margins, as it was before the pass.
#pragma once

#include "kernels/cuda/gpu.cuh"

namespace imex::detail {

Window lay_out_window(imex_arena *arena, int64_t values, int64_t margin_values);

imex_status open_window(const Gpu &gpu, const Window &window, const imex_value *source, Patch patch,
                        int64_t margin);

} // namespace imex::detail
