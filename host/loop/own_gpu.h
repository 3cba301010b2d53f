/* CUDA's current GPU belongs to the host thread. So each public call that may touch a run's GPU
 * makes it current, and gives the thread its own back on return. */
#ifndef IMEXRK_HOST_LOOP_OWN_GPU_H
#define IMEXRK_HOST_LOOP_OWN_GPU_H

#include "host/loop/integrator.h"

/* Returns the GPU that was current. If CUDA refuses, the work that follows fails and says so. */
static inline int imex_select_gpu(const imex_integrator *rk, int gpu) {
    const imex_device *device = rk->placement.backend->device;
    int previous = gpu;
    if (device && gpu >= 0) {
        imex_report ignored;
        device->select(gpu, &previous, &ignored);
    }
    return previous;
}

#define IMEX_ON_OWN_GPU(rk, statement)                                                             \
    do {                                                                                           \
        const int callers_gpu = imex_select_gpu(rk, (rk)->gpu);                                    \
        statement;                                                                                 \
        imex_select_gpu(rk, callers_gpu);                                                          \
    } while (0)

#endif
