/* Work against precision for every controller, on KS and Burgers.
 *
 * For a scheme of order p, attempted steps x error^(1/p) is the work that a given error takes. Each
 * case is divided by the best controller's on it; the table has the geometric mean and the worst.
 */
#include "cli/timing.h"
#include "problems/step_size.h"

#include <math.h>
#include <stdio.h>

enum { POINTS = 512, MOST_CONTROLLERS = 16 };

typedef struct {
    const problem *equation;
    bool spectral;
    double end;
} test_case;

/* Leaves the final field in u, and returns the counts. */
static void solve(test_case chosen, const char *scheme, const char *controller, double tolerance,
                  double u[POINTS], double *attempts, double *rejected) {
    trial run = {.problem = {.problem = chosen.equation, .spectral = chosen.spectral, .n = POINTS},
                 .adaptive = true};
    trial_open(&run);
    require(run.rk, imex_set_scheme(run.rk, scheme));
    require(run.rk, imex_set_controller(run.rk, controller));
    require(run.rk,
            model_set_tolerances(&run.problem, run.rk, IMEX_RMS_NORM, tolerance, tolerance));
    trial_start(&run);
    require(run.rk, imex_advance(run.rk, chosen.end));
    const double *field = NULL;
    require_model(model_view(&run.problem, imex_idle_register(run.rk), &field));
    for (int i = 0; i < POINTS; i++)
        u[i] = field[i];
    *rejected = (double)imex_count(run.rk, IMEX_REJECTED);
    *attempts = (double)imex_count(run.rk, IMEX_STEPS) + *rejected;
    trial_close(&run);
}

typedef struct {
    double log_sum, worst, attempts, rejected;
} score;

static void compare(test_case chosen, const double exact[POINTS], const char *scheme, int order,
                    double tolerance, score *scores) {
    double work[MOST_CONTROLLERS] = {0}, best = INFINITY;
    for (int c = 0; imex_controller_name(c); c++) {
        double u[POINTS], attempts, rejected, squares = 0;
        solve(chosen, scheme, imex_controller_name(c), tolerance, u, &attempts, &rejected);
        for (int i = 0; i < POINTS; i++)
            squares += pow(u[i] - exact[i], 2);
        work[c] = attempts * pow(squares, 0.5 / order);
        best = fmin(best, work[c]);
        scores[c].attempts += attempts;
        scores[c].rejected += rejected;
    }
    for (int c = 0; imex_controller_name(c); c++) {
        scores[c].log_sum += log(work[c] / best);
        scores[c].worst = fmax(scores[c].worst, work[c] / best);
    }
}

int main(void) {
    static const test_case cases[] = {{&ks_problem, false, 30},
                                      {&ks_problem, true, 30},
                                      {&burgers_problem, false, 1},
                                      {&burgers_problem, true, 1}};
    static const struct {
        const char *name;
        int order;
    } schemes[] = {{"cb2", 2}, {"cb3c", 3}, {"cb3f", 3}, {"cb4", 4}, {"ark4", 4}};
    score scores[MOST_CONTROLLERS] = {0};
    int runs = 0;
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        double exact[POINTS], attempts, rejected;
        solve(cases[k], "ark5", "I", 1e-12, exact, &attempts, &rejected);
        for (size_t s = 0; s < sizeof schemes / sizeof *schemes; s++)
            for (int digits = 3; digits <= 7; digits++, runs++)
                compare(cases[k], exact, schemes[s].name, schemes[s].order, pow(10, -digits),
                        scores);
    }
    printf("Work for a given error, over the best controller's, in %d cases.\n", runs);
    puts("controller   mean  worst  rejected");
    for (int c = 0; imex_controller_name(c); c++)
        printf("%-10s  %5.3f  %5.2f  %7.2f%%\n", imex_controller_name(c),
               exp(scores[c].log_sum / runs), scores[c].worst,
               100 * scores[c].rejected / scores[c].attempts);
    return 0;
}
