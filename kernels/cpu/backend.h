/* The CPU back end. */
#ifndef IMEXRK_KERNELS_CPU_BACKEND_H
#define IMEXRK_KERNELS_CPU_BACKEND_H

#include "kernels/backend.h"

extern const imex_backend imex_cpu_backend;

#endif
