/* The time of a step of KS (fd, dx = 0.25, dt = 0.02, cb3c), in nanoseconds per point and in
 * sweeps. Usage: bench_speed [headline | sizes | threads | adaptive | spectral]; all by default. */
#include "cli/timing.h"

#include <omp.h>
#include <stdio.h>
#include <string.h>

enum { HEADLINE_POWER = 24 };

static trial ks_trial(int power, int registers, int threads) {
    return (trial){{.problem = &ks_problem, .n = INT64_C(1) << power, .threads = threads},
                   .registers = registers};
}

static void start(trial *run, trial chosen) {
    *run = chosen;
    trial_open(run);
    trial_start(run);
}

static void measure(int power, int registers, const char *isa) {
    trial run = ks_trial(power, registers, 1);
    trial_open(&run);
    if (imex_set_instruction_set(run.rk, isa) == IMEX_OK) {
        trial_start(&run);
        const pace found = time_trial(&run);
        printf("2^%-2d  %d registers  %-8s  %6.2f ns  %5.2f sweeps (%.2f to %.2f)\n", power,
               registers, imex_instruction_set(run.rk), found.nanoseconds.median,
               found.sweeps.median, found.sweeps.least, found.sweeps.most);
    }
    trial_close(&run);
}

static void headline(void) {
    static const char *const sets[] = {"avx512", "avx2", "portable"};
    puts("One thread. Targets: at most 4 sweeps in one register, and 6.5 in two.");
    for (int k = 0; k < 3; k++)
        for (int registers = 1; registers <= 2; registers++)
            measure(HEADLINE_POWER, registers, sets[k]);
}

static void sizes(void) {
    puts("Grid sizes. Target: the same time per point from 2^24 to 2^28 (which needs 9 GB).");
    for (int power = 8; power <= 28; power += 4)
        measure(power, 2, "auto");
}

static void spectral(void) {
    enum { ROUND_TRIPS = 4 };
    trial run, chosen = ks_trial(20, 0, 1);
    double steps[TURNS], transforms[TURNS];
    chosen.problem.spectral = true;
    start(&run, chosen);
    double *u = filled_array(run.problem.state.values);
    for (int turn = 0; turn < TURNS; turn++) {
        const double begun = omp_get_wtime();
        for (int k = 0; k < ROUND_TRIPS; k++)
            require_model(imex_fft_forward(run.problem.fft, u) ||
                                  imex_fft_backward(run.problem.fft, u)
                              ? "a transform failed"
                              : NULL);
        transforms[turn] = 1e9 * (omp_get_wtime() - begun) / (double)run.problem.n;
        steps[turn] = time_step(&run);
    }
    const spread ratio = spread_of_ratio(steps, transforms);
    printf("Spectral, 2^20 points: %.1f ns, %.2f times its eight transforms (%.2f to %.2f). "
           "Target: at most 1.25.\n",
           spread_of(steps).median, ratio.median, ratio.least, ratio.most);
    imex_free(u);
    trial_close(&run);
}

static void threads(void) {
    puts("Two threads against one. Target: 1.6 times as fast, if the memory system allows.");
    trial runs[2];
    double steps[2][TURNS], sweeps[2][TURNS];
    const int64_t n = INT64_C(1) << HEADLINE_POWER;
    double *x = filled_array(n), *y = filled_array(n);
    for (int k = 0; k < 2; k++)
        start(&runs[k], ks_trial(HEADLINE_POWER, 2, k + 1));
    for (int turn = 0; turn < TURNS; turn++)
        for (int k = 0; k < 2; k++) {
            sweeps[k][turn] = time_sweep(x, y, n, k + 1);
            steps[k][turn] = time_step(&runs[k]);
        }
    const spread gain = spread_of_ratio(steps[0], steps[1]);
    printf("step %.2f times as fast (%.2f to %.2f), sweep %.2f times\n", gain.median, gain.least,
           gain.most, spread_of_ratio(sweeps[0], sweeps[1]).median);
    for (int k = 0; k < 2; k++)
        trial_close(&runs[k]);
    imex_free(x);
    imex_free(y);
}

static void adaptive(void) {
    puts("An attempted step under error control, against a fixed one. Target: at most twice the "
         "time.");
    for (int rejects = 1; rejects >= 0; rejects--) {
        trial fixed,
            controlled = {
                .problem = {.problem = &ks_problem, .n = 1 << HEADLINE_POWER, .threads = 1},
                .adaptive = true};
        start(&fixed, ks_trial(HEADLINE_POWER, 2, 1));
        trial_open(&controlled);
        require(controlled.rk, imex_set_tolerances(controlled.rk, 1e-5, 1e-5));
        require(controlled.rk, imex_set_rejection(controlled.rk, rejects));
        trial_start(&controlled);
        double steps[2][TURNS];
        for (int turn = 0; turn < TURNS; turn++) {
            steps[0][turn] = time_step(&fixed);
            steps[1][turn] = time_step(&controlled);
        }
        const spread ratio = spread_of_ratio(steps[1], steps[0]);
        printf("%d registers  %.2f times (%.2f to %.2f), with %d factorisations\n",
               (int)imex_count(controlled.rk, IMEX_REGISTERS), ratio.median, ratio.least,
               ratio.most, (int)imex_count(controlled.rk, IMEX_FACTORISATIONS));
        trial_close(&fixed);
        trial_close(&controlled);
    }
}

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        void (*run)(void);
    } parts[] = {{"headline", headline},
                 {"spectral", spectral},
                 {"sizes", sizes},
                 {"threads", threads},
                 {"adaptive", adaptive}};
    int ran = 0;
    for (size_t k = 0; k < sizeof parts / sizeof *parts; k++)
        if (argc < 2 || strcmp(argv[1], parts[k].name) == 0) {
            parts[k].run();
            putchar('\n');
            ran++;
        }
    if (!ran)
        fprintf(stderr, "unknown part '%s'; see the top of bench/speed.c\n", argv[1]);
    return ran ? 0 : 2;
}
