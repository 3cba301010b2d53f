/* The CPU back end. */
#ifndef IMEXRK_KERNELS_CPU_BACKEND_H
#define IMEXRK_KERNELS_CPU_BACKEND_H

#include "kernels/backend.h"

extern const imex_backend imex_cpu_backend;

/* The threads that it will use, which is known before it has any memory. */
int imex_cpu_thread_count(const imex_layout *layout);

#endif
