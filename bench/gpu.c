/* The GPU's three ways to take a step of KS (fd, cb3c, 2 registers), against a copy on the device.
 * Usage: bench_gpu [log2 of the points]; 26 by default.
 *
 * A fused step moves 13 registers' worth: stage 1 reads x and writes y, stages 2 and 3 read and
 * write both, and stage 4 reads both and writes x. A copy moves 2. */
#include "cli/timing.h"
#include "problems/device.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOVED_BY_STEP = 13, MOVED_BY_COPY = 2, WAYS = 3 };

static const struct {
    const char *name;
    imex_device_solver solver;
    bool fused;
} ways[WAYS] = {{"fused", IMEX_SOLVER_FUSED, true},
                {"cuSPARSE", IMEX_SOLVER_CUSPARSE, true},
                {"unfused", IMEX_SOLVER_CUSPARSE, false}};

int main(int argc, char **argv) {
    const long power = argc > 1 ? strtol(argv[1], NULL, 10) : 26;
    require_model(power >= 4 && power <= 36 ? NULL : "the argument must be from 4 to 36");
    trial runs[WAYS];
    for (int k = 0; k < WAYS; k++) {
        runs[k] =
            (trial){.problem = {.problem = &ks_problem, .n = INT64_C(1) << power}, .on_gpu = true};
        trial_open(&runs[k]);
        require(runs[k].rk, imex_set_device_solver(runs[k].rk, ways[k].solver));
        require(runs[k].rk, imex_set_device_fusion(runs[k].rk, ways[k].fused));
        trial_start(&runs[k]);
    }
    const model *m = &runs[0].problem;
    double *spare = NULL, copies[TURNS], steps[WAYS][TURNS];
    require_model(m->state.gpu->allocate(&spare, m->n));
    for (int turn = 0; turn < TURNS; turn++) {
        for (int k = 0; k < WAYS; k++)
            steps[k][turn] = time_step(&runs[k]);
        copies[turn] = time_copy(&m->state, spare);
    }
    printf("2^%ld points. A copy runs at %.0f GB/s.\nAims for the fused step: 80%% of that, and 3 "
           "times the unfused speed.\n",
           power, 8 * MOVED_BY_COPY / spread_of(copies).median);
    m->state.gpu->release(spare);
    for (int k = 0; k < WAYS; k++) {
        const spread of_copy = spread_of_ratio(copies, steps[k]);
        const double percent = 100.0 * MOVED_BY_STEP / MOVED_BY_COPY;
        int64_t bytes = 0;
        require(runs[k].rk, imex_device_bytes(runs[k].rk, &bytes));
        printf("%-9s %8.4f ns a point  %5.1f%% of copy (%.1f to %.1f)  %6.2f times unfused  %5.2f "
               "bytes a point\n",
               ways[k].name, spread_of(steps[k]).median, percent * of_copy.median,
               percent * of_copy.least, percent * of_copy.most,
               spread_of_ratio(steps[WAYS - 1], steps[k]).median, (double)bytes / (double)m->n);
    }
    for (int k = 0; k < WAYS; k++)
        trial_close(&runs[k]);
    return 0;
}
