/* Marches KS on 2^31 + 5 points in one register, and holds the far end against a short line that
 * starts the same there. */
#include "cli/timing.h"

#include <math.h>
#include <stdio.h>

enum { STEPS = 3, COMPARED = 10000 };

static void march(trial *run, int64_t n, int registers) {
    *run = (trial){{&ks_problem, .n = n}, .registers = registers};
    trial_open(run);
    require_model(state_allocate(&run->problem.state));
    double *u = run->problem.state.host;
#pragma omp parallel for
    for (int64_t i = 0; i < n; i++) {
        const double phase = (double)((n - i) % 97) / 97;
        u[i] = 16 * phase * phase * (1 - phase) * (1 - phase);
    }
    require(run->rk, imex_start(run->rk, 0, u));
    for (int step = 0; step < STEPS; step++)
        require(run->rk, imex_step(run->rk));
}

int main(void) {
    const int64_t long_n = (INT64_C(1) << 31) + 5, short_n = 2 * COMPARED;
    trial huge, small;
    int64_t bytes = 0;
    double gap = 0;
    march(&small, short_n, 2);
    march(&huge, long_n, 1);
    for (int64_t i = 1; i <= COMPARED; i++)
        gap = fmax(
            gap, fabs(huge.problem.state.host[long_n - i] - small.problem.state.host[short_n - i]));
    require(huge.rk, imex_bytes(huge.rk, &bytes));
    printf(
        "%lld points in %.2f GB: after %d steps the last %d differ from a short line's by %.1e. ",
        (long long)long_n, 1e-9 * (double)bytes, STEPS, COMPARED, gap);
    printf("One more takes %.2f ns a point on %d threads.\n", time_step(&huge),
           (int)imex_count(huge.rk, IMEX_THREADS));
    return !(gap < 1e-12);
}
