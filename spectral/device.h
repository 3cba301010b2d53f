/* The transforms of a GPU, which its module provides. */
#ifndef IMEXRK_SPECTRAL_DEVICE_H
#define IMEXRK_SPECTRAL_DEVICE_H

#include "kernels/report.h"
#include "spectral/modes.h"

typedef struct {
    const imex_fft_box *box;
    void *stream;
    imex_report *report;
    int handles[2], handle_count; /* forward, then backward */
    void *work_area;
    int gpu; /* the one that was current when it was planned */
} imex_device_plan;

typedef struct {
    imex_status (*plan)(imex_device_plan *plan, int64_t *bytes);
    void (*forget)(
        imex_device_plan *plan); /* frees a plan, even one that is partly made or empty */
    imex_status (*forward)(const imex_device_plan *plan, double *u);
    imex_status (*backward)(const imex_device_plan *plan, double *u);
    imex_status (*dealias)(const imex_device_plan *plan, const double *u, double *out);
    imex_status (*differentiate)(const imex_device_plan *plan, imex_derivative task);
    imex_status (*to_values)(const imex_device_plan *plan, const double *modes, double *values);
    imex_status (*to_modes)(const imex_device_plan *plan, double *values, double *modes);
} imex_transforms;

#endif
