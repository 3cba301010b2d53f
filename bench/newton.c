/* Time for the same achieved error, and memory, beside ARKODE; both run ark4 on one thread.
 *
 * Errors are taken at ten times. A stiff variable's error depends on the step that lands on such a
 * time, and so on luck; van der Pol is judged both by the largest and by their geometric mean. At
 * each tolerance ARKODE runs with each of its predictors. Each run is set against the quickest of
 * ours, from a ladder of tolerances, whose error is no larger; the two are then timed in turn. The
 * row shows ARKODE's best case. */
#include "bench/arkode_stiff.h"
#include "bench/peak_memory.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

enum { RUNGS_PER_DECADE = 4, RUNGS = 9 * RUNGS_PER_DECADE, OURS = -1, OUTPUTS = 10 };

typedef struct {
    stiff_case chosen;
    int predictor;
    stiff_cost cost;
    double error;
} outcome;

typedef struct {
    bool by_mean;
    int64_t values;
    double *exact, *u;
    outcome ladder[RUNGS];
    int rungs;
} contest;

static stiff_cost run_either(const outcome *which, double *u) {
    return which->predictor == OURS ? run_stiff(which->chosen, u)
                                    : run_arkode(which->chosen, which->predictor, u);
}

static outcome measure(const contest *all, stiff_case chosen, double tolerance, int predictor) {
    outcome found = {chosen, predictor};
    found.chosen.tolerance = tolerance;
    found.cost = run_either(&found, all->u);
    double largest = 0, product = 1;
    for (int64_t first = 0; first < all->values; first += all->values / OUTPUTS) {
        double error = 0;
        for (int64_t i = first; i < first + all->values / OUTPUTS; i++)
            error = fmax(error, fabs(all->u[i] - all->exact[i]));
        largest = fmax(largest, error);
        product *= pow(error, 1.0 / OUTPUTS);
    }
    found.error = !isfinite(found.cost.seconds) ? INFINITY : all->by_mean ? product : largest;
    return found;
}

/* The loosest rung that is as accurate. The ladder grows as it is needed. */
static outcome match(contest *all, stiff_case chosen, double error) {
    for (int rung = 0; rung < RUNGS; rung++) {
        if (rung == all->rungs)
            all->ladder[all->rungs++] =
                measure(all, chosen, pow(10, -2.5 - (double)rung / RUNGS_PER_DECADE), OURS);
        if (all->ladder[rung].error <= error)
            return all->ladder[rung];
    }
    require_model("no tolerance of ours is as accurate");
    return all->ladder[0];
}

/* Keeps the least of each one's times. Returns theirs over ours. */
static double race(const contest *all, outcome *theirs, outcome *ours) {
    double spent = 0;
    theirs->cost.seconds = ours->cost.seconds = INFINITY;
    for (int turn = 0; turn < TURNS && spent < 0.5; turn++) {
        theirs->cost.seconds = fmin(theirs->cost.seconds, run_either(theirs, all->u).seconds);
        ours->cost.seconds = fmin(ours->cost.seconds, run_either(ours, all->u).seconds);
        spent += theirs->cost.seconds;
    }
    return theirs->cost.seconds / ours->cost.seconds;
}

/* The reference takes so many fixed steps, or if that is 0 adapts them. */
static void compare(stiff_case chosen, int exact_steps, bool by_mean) {
    contest all = {by_mean, OUTPUTS * stiff_model_of(&chosen).cells * chosen.problem->species};
    stiff_case reference = chosen;
    reference.scheme = "esdirk547";
    reference.earlier_outputs = chosen.earlier_outputs = OUTPUTS - 1;
    reference.tolerance = 1e-13;
    reference.dt = exact_steps ? chosen.end / exact_steps : 0;
    run_stiff(reference, all.exact = filled_array(all.values));
    all.u = filled_array(all.values);
    printf("\n%s to t = %g, eps = %g, %lld cells, by the %s error. Target: every ratio above 1.\n"
           "| Tolerance | ARKODE's error | steps | ms | Our error | steps | ms | Ratio "
           "|\n|---|---|---|---|---|---|---|---|\n",
           chosen.problem->name, chosen.end, chosen.eps, (long long)stiff_model_of(&chosen).cells,
           by_mean ? "mean" : "largest");
    for (int digits = 3; digits <= 9; digits++) {
        outcome theirs = {0}, ours = {0};
        double least = INFINITY;
        for (int predictor = 0; predictor < ARKODE_PREDICTORS; predictor++) {
            outcome tried = measure(&all, chosen, pow(10, -digits), predictor),
                    matched = match(&all, chosen, tried.error);
            const double ratio = isfinite(tried.error) ? race(&all, &tried, &matched) : INFINITY;
            if (ratio < least) {
                least = ratio;
                theirs = tried;
                ours = matched;
            }
        }
        printf("| 1e-%d | %.1e | %lld | %.3g | %.1e | %lld | %.3g | %.2f |\n", digits, theirs.error,
               (long long)theirs.cost.steps, 1e3 * theirs.cost.seconds, ours.error,
               (long long)ours.cost.steps, 1e3 * ours.cost.seconds, least);
        fflush(stdout);
    }
    imex_free(all.exact);
    imex_free(all.u);
}

static double peak_bytes_per_cell(stiff_case chosen, int predictor) {
    const pid_t child = fork();
    if (child == 0) {
        double *u = filled_array(chosen.cells * chosen.problem->species);
        _exit(!isfinite(run_either(&(outcome){chosen, predictor}, u).seconds));
    }
    const double peak = peak_bytes_of(child);
    require_model(peak < 0 ? "a run failed" : NULL);
    return peak / (double)chosen.cells;
}

int main(void) {
    const stiff_case large = {&reacting_problem, 1e-6, 0.01, "ark4", .tolerance = 1e-3,
                              .cells = 1 << 20};
    const double ours = peak_bytes_per_cell(large, OURS), theirs = peak_bytes_per_cell(large, 0);
    printf("ARKODE is %s.\nPeak bytes a cell of reacting, at 2^20 cells: %.0f against its %.0f, or "
           "%.2f. Target: under 1/3.\n",
           ARKODE_LIBRARY, ours, theirs, ours / theirs);
    for (int by_mean = 0; by_mean < 2; by_mean++)
        compare((stiff_case){&van_der_pol_problem, 1e-6, 1.5, "ark4"}, 0, by_mean);
    compare((stiff_case){&reacting_problem, 1e-6, 5, "ark4", .cells = 512}, 1000, false);
    return 0;
}
