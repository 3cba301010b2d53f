/* Gives each thread a range of the work, and gathers how they fared. */
#ifndef IMEXRK_KERNELS_CPU_THREADS_H
#define IMEXRK_KERNELS_CPU_THREADS_H

#include "kernels/cpu/cpu.h"

/* Runs `work` for each thread's number, after any `prepare` has run for all of them. With one
 * thread there is no OpenMP at all. */
typedef void imex_thread_fn(const imex_cpu *cpu, const void *job, int thread);
void imex_run_threads(const imex_cpu *cpu, imex_thread_fn *prepare, imex_thread_fn *work,
                      const void *job);

/* Where a thread's range of `count` items starts, when ranges are whole multiples of `unit`. */
static inline int64_t imex_range_start(const imex_cpu *cpu, int64_t count, int64_t unit,
                                       int thread) {
    if (thread == 0 || thread == cpu->threads) /* spares a small grid two divisions */
        return thread == 0 ? 0 : count;
    return imex_min(imex_divide_up(count, unit) * thread / cpu->threads * unit, count);
}

void imex_clear_outcome(imex_worker *worker);
imex_status imex_outcome_status(const imex_cpu *cpu, const imex_worker *worker,
                                const imex_pass *pass);

/* Gives the pass its error sums and its Newton work, and returns the first thread's failure. */
imex_status imex_gather_outcomes(const imex_cpu *cpu, const imex_pass *pass);

#endif
