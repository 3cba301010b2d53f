// What the channel's device code shares.
#pragma once

#include "problems/channel/kernels.h"
#include "problems/launch.cuh"

#include <cufft.h>
#include <cusparse.h>

namespace gpu_channel {

struct Libraries {
    enum { TO_VALUES, TO_MODES };
    cufftHandle plans[2];
    int plan_count;
    cusparseHandle_t sparse; // null unless it was asked for
};

inline Libraries &libraries_of(void *opened) {
    return *static_cast<Libraries *>(opened);
}

// Value i of a solve's lines, in this rank's plane j.
template <bool on_faces> __device__ double &state_at(const solve_task *task, int64_t j, int64_t i) {
    return task->state[j * channel_width(&task->grid) + (on_faces ? 0 : 2 * task->grid.modes) +
                       task->first + i];
}

} // namespace gpu_channel
