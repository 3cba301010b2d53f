/* A box on the CPU. */
#ifndef IMEXRK_BOXES_CPU_KERNELS_H
#define IMEXRK_BOXES_CPU_KERNELS_H

#include "boxes/run.h"

extern const imex_box_kernels imex_cpu_box_kernels;

#endif
