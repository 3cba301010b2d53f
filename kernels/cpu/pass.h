/* One pass over the grid. */
#ifndef IMEXRK_KERNELS_CPU_PASS_H
#define IMEXRK_KERNELS_CPU_PASS_H

#include "kernels/pass.h"

imex_status imex_cpu_pass(void *context, const imex_pass *pass, imex_value *const *registers);

#endif
