/* The banded solves on the CPU, vectorised across modes. Stored factors would outweigh the
 * registers, so they are found anew during elimination and kept, in the cache, for one strip of
 * lines. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_CPU_SOLVE_H
#define IMEXRK_PROBLEMS_CHANNEL_CPU_SOLVE_H

#include "problems/channel/kernels.h"

int64_t channel_cpu_lines_at_once(const channel_grid *grid);
int64_t channel_cpu_solve_scratch(const channel_grid *grid);
int channel_cpu_solve(const solve_task *task);
int channel_cpu_eliminate(const solve_task *task);
int channel_cpu_substitute(const solve_task *task);

#endif
