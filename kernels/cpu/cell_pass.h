/* The parts of a pass that solve for a pointwise stiff term. */
#ifndef IMEXRK_KERNELS_CPU_CELL_PASS_H
#define IMEXRK_KERNELS_CPU_CELL_PASS_H

#include "kernels/cpu/cpu.h"

/* Solves slices [begin, end), whose right-hand sides start at `rhs` and any guess at `guess`, into
 * the worker's `solved`. Returns false if a cell or a callback fails, as does the next. */
bool imex_solve_cell_window(const imex_cpu *cpu, const imex_stage_equation *stage,
                            imex_value *const *registers, int thread, int64_t begin, int64_t end,
                            const imex_value *rhs, const imex_value *guess);
bool imex_sirk_block(const imex_cpu *cpu, const imex_sirk_stage *sirk, imex_value *const *registers,
                     const imex_block *block, const imex_value *g);

imex_status imex_cpu_solve_cells(void *context, const imex_pass *pass, imex_value *const *registers,
                                 int64_t first, int64_t count, imex_value *out);

#endif
