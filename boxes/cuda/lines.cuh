// The line solver, with a thread for each task.
#pragma once

#include "boxes/cuda/gpu.cuh"

namespace imex::detail {

void run_lines(imex_box_run *run, const imex_line_job *job);

} // namespace imex::detail
