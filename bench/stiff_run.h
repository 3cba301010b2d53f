/* One run of a problem with a nonlinear stiff term, from its own start. */
#ifndef IMEXRK_BENCH_STIFF_RUN_H
#define IMEXRK_BENCH_STIFF_RUN_H

#include "cli/timing.h"
#include "problems/stiff.h"

typedef struct {
    const stiff_problem *problem;
    double eps, end;
    const char *scheme;
    double dt, tolerance; /* one of them */
    bool all_implicit;
    const char *controller; /* NULL for the default */
    int64_t cells;          /* 0 means one */
    int earlier_outputs;    /* evenly spaced before the end */

} stiff_case;

typedef struct {
    double seconds;
    int64_t steps, rejected;
} stiff_cost;

stiff_model stiff_model_of(const stiff_case *chosen);

static inline double output_time(const stiff_case *chosen, int output) {
    return chosen->end * (output + 1) / (chosen->earlier_outputs + 1);
}

/* Leaves the final solution in u, and the earlier ones after it. An adaptive run that fails takes
 * infinite time. */
stiff_cost run_stiff(stiff_case chosen, double *u);

#endif
