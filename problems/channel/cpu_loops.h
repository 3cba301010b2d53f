/* The CPU's loops over the formulas. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_CPU_LOOPS_H
#define IMEXRK_PROBLEMS_CHANNEL_CPU_LOOPS_H

#include "problems/channel/formulas.h"

void channel_cpu_velocities(const velocity_task *task, int64_t planes, bool as_divergence);
void channel_cpu_flux(int flux, const flux_task *task, int64_t planes);
void channel_cpu_tendency(const tendency_task *task, int64_t planes);

/* As in channel_kernels. */
int channel_cpu_product(const product_task *task, int64_t planes);
int channel_cpu_raise_to_largest(const size_task *task, int64_t planes, double *largest);

#endif
