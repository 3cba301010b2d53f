/* A pass's work on one block, once it has Y there. */
#ifndef IMEXRK_KERNELS_CPU_BLOCK_H
#define IMEXRK_KERNELS_CPU_BLOCK_H

#include "kernels/cpu/cpu.h"

/* Finds f and g from the block's Y, and makes the assignments and the ending from value `first` of
 * the registers. `rhs` is the block's R. Returns false if a callback fails. */
bool imex_update_block(const imex_cpu *cpu, const imex_pass *pass, imex_value *const *registers,
                       imex_block block, int64_t first, const imex_value *rhs);

#endif
