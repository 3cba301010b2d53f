// The kernels for one kind of band. lines.cu includes this in a namespace for each.
#include "boxes/lines/phases.h"

// Tasks [first, first + count), each with its own column of the scratch.
template <imex_line_phase phase>
__global__ void lines_kernel(const __grid_constant__ imex_line_job job, const int64_t first,
                             const int64_t count, double *const room) {
    for (int64_t k = first_index(); k < count; k += index_stride())
        run_tasks(&job, phase, first + k, 1, {room + k, count});
}

constexpr LinesKernel kernels[] = {
    lines_kernel<IMEX_FACTOR_LINES>,  lines_kernel<IMEX_PROBE_PIECES>,
    lines_kernel<IMEX_MERGE_PIECES>,  lines_kernel<IMEX_CLOSE_LINES>,
    lines_kernel<IMEX_SPREAD_STATES>, lines_kernel<IMEX_FINISH_PIECES>};
