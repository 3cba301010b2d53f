/* Picks the build of the inner loops that this processor can run. */
#ifndef IMEXRK_KERNELS_CPU_DISPATCH_H
#define IMEXRK_KERNELS_CPU_DISPATCH_H

#include "kernels/cpu/loops.h"

/* The loops of that name, or the best ones for "auto". NULL if this processor cannot run them. */
const imex_loops *imex_find_loops(const char *name);

#endif
