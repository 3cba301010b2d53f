#include "kernels/cpu/survey.h"

#include "kernels/cpu/threads.h"
#include "kernels/survey.h"

typedef struct {
    const imex_tolerance *tolerance;
    imex_value *u;
} clipping;

static int64_t range_start(const imex_cpu *cpu, int thread) {
    return imex_range_start(cpu, imex_values(&cpu->part), IMEX_BLOCK_VALUES, thread);
}

IMEX_VECTORIZED static uint64_t sum_fingerprints(const imex_value *u, int64_t begin, int64_t end) {
    uint64_t sum = 0;
    for (int64_t i = begin; i < end; i++)
        sum += imex_value_fingerprint(i, u[i]);
    return sum;
}

static void print_range(const imex_cpu *cpu, const void *u, int thread) {
    cpu->workers[thread].sums.squares = imex_folded_print(
        sum_fingerprints(u, range_start(cpu, thread), range_start(cpu, thread + 1)));
}

imex_status imex_cpu_fingerprint(void *context, const imex_value *u, double *fingerprint) {
    const imex_cpu *cpu = context;
    imex_run_threads(cpu, NULL, print_range, u);
    *fingerprint = 0;
    for (int thread = 0; thread < cpu->threads; thread++)
        *fingerprint += cpu->workers[thread].sums.squares;
    return IMEX_OK;
}

static void clip_range(const imex_cpu *cpu, const void *argument, int thread) {
    const clipping task = *(const clipping *)argument;
    const int64_t end = range_start(cpu, thread + 1);
    double deepest = 0;
    for (int64_t i = range_start(cpu, thread); i < end; i++)
        deepest = imex_larger(deepest, imex_clip_value(task.tolerance, i, task.u));
    cpu->workers[thread].sums.largest = deepest;
}

imex_status imex_cpu_clip(void *context, const imex_tolerance *tolerance, imex_value *u,
                          double *deepest) {
    const imex_cpu *cpu = context;
    imex_run_threads(cpu, NULL, clip_range, &(clipping){tolerance, u});
    *deepest = 0;
    for (int thread = 0; thread < cpu->threads; thread++)
        *deepest = fmax(*deepest, cpu->workers[thread].sums.largest);
    return IMEX_OK;
}
