// What a box holds on a GPU. Its solves are made apart from the passes, and those by the back end,
// a slab at a time, with the box's terms as callbacks.
#pragma once

extern "C" {
#include "boxes/run.h"
#include "boxes/stencil.h"
}
#include "kernels/cuda/status.cuh"

#include <cufft.h>
#include <imexrk/detail/warps.cuh>

namespace imex::detail {

struct BoxFft {
    cufftHandle handle;
    bool is_made;
    int64_t pairs; // of lines, in a batch
};

struct BoxGpu {
    cudaStream_t stream;
    int64_t slab_slices;
    imex_box_view window; // a slab with its ghost values, from its first point
    // The solves and the terms are never at work together, so this is the window's memory too.
    double *scratch;
    int64_t scratch_doubles;
    double *work_area;
    int64_t work_doubles;
    void *larger_work_area; // null unless cuFFT asked for more than was foreseen
    BoxFft ffts[IMEX_BOX_AXES];
    double *sums, *host_sums; // one for each warp
};

inline BoxGpu &gpu_of(const imex_box_run *run) {
    return *static_cast<BoxGpu *>(run->own);
}

// Does nothing once the run has a failure.
template <class... Arguments>
void queue(imex_box_run *run, void (*kernel)(Arguments...), int64_t count,
           const Arguments &...arguments) {
    if (run->status == IMEX_OK)
        run->status = check(run->report,
                            launch(kernel, blocks_for(count), 0, gpu_of(run).stream, arguments...),
                            "launching a kernel");
}

} // namespace imex::detail
