/* A stage's pass over a box. As in imex_box_kernels. */
#ifndef IMEXRK_BOXES_CPU_SWEEP_H
#define IMEXRK_BOXES_CPU_SWEEP_H

#include "boxes/cpu/cpu.h"

imex_status imex_cpu_box_sweep(imex_box_run *run, const imex_pass *pass,
                               imex_value *const *registers);

#endif
