/* The CUDA back end is a module, loaded on demand, so that a CPU run never pays for CUDA. */
#ifndef IMEXRK_KERNELS_MODULE_H
#define IMEXRK_KERNELS_MODULE_H

#include "kernels/report.h"

/* The module exports one of these as imex_cuda_probe. It fails unless there is a GPU to use. */
typedef struct {
    imex_status (*find_gpu)(imex_report *report);
} imex_probe;

/* Loads the module for good, checks for a GPU, and finds the table of that name. */
imex_status imex_load_cuda(const char *name, const void **table, imex_report *report);

#endif
