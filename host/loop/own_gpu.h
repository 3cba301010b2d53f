/* CUDA's current GPU belongs to the host thread. So each public call that may touch a run's GPU
 * makes it current, and gives the thread its own back on return. */
#ifndef IMEXRK_HOST_LOOP_OWN_GPU_H
#define IMEXRK_HOST_LOOP_OWN_GPU_H

#include "host/loop/integrator.h"

static inline imex_status imex_select_gpu(const imex_integrator *rk, int gpu, int *previous,
                                          imex_report *report) {
    const imex_device *device = gpu >= 0 ? rk->placement.backend->device : NULL;
    *previous = gpu;
    return device ? device->select(gpu, previous, report) : IMEX_OK;
}

/* status = call, which is not made if CUDA refuses the GPU. Among ranks it is made, so that all
 * of them hear of the refusal. */
#define IMEX_ON_OWN_GPU(rk, status, call)                                                          \
    do {                                                                                           \
        int callers_gpu, own_gpu;                                                                  \
        imex_report unread;                                                                        \
        (status) = imex_defer(imex_team_of(rk),                                                    \
                              imex_select_gpu(rk, (rk)->gpu, &callers_gpu, &(rk)->report));        \
        if ((status) == IMEX_OK)                                                                   \
            (status) = (call);                                                                     \
        imex_select_gpu(rk, callers_gpu, &own_gpu, &unread);                                       \
    } while (0)

#endif
