// A whole step as one kernel.
#pragma once

#include "kernels/cuda/gpu.cuh"

namespace imex::detail {

const char *one_register_obstacle(const imex_system *system, const imex_placement *placement,
                                  int depth);
imex_one_register_fit one_register_fit(const imex_system *system, imex_one_register_size size);
void lay_out_one_register(Gpu &gpu, const imex_layout &layout);
imex_status open_one_register(Gpu &gpu);
imex_status one_register_step(const Gpu &gpu, const imex_one_register_step &given);

} // namespace imex::detail
