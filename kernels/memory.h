/* The machine's memory. */
#ifndef IMEXRK_KERNELS_MEMORY_H
#define IMEXRK_KERNELS_MEMORY_H

#include <stdint.h>

/* Aligned, on huge pages if it is large, and released by free. */
void *imex_allocate_bytes(int64_t bytes);
int64_t imex_physical_memory(void);

#endif
