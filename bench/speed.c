/* The time of a step of KS (fd, dx = 0.25, dt = 0.02), in nanoseconds per point and in sweeps.
 * Usage: bench_speed [headline | forms | sizes | threads | adaptive]; all by default. */
#include "bench/timing.h"

#include <stdio.h>
#include <string.h>

enum { LOW_STORAGE_SCHEMES = 9, HEADLINE_POWER = 24 };

typedef struct {
    int power; /* of two: the grid's size */
    const char *scheme;
    int registers;
    const char *isa;
    int threads;
} setting;

static void start(trial *run, setting chosen) {
    *run = (trial){.problem = {.problem = &ks_problem,
                               .n = INT64_C(1) << chosen.power,
                               .threads = chosen.threads}};
    trial_open(run);
    require(run->rk, imex_set_scheme(run->rk, chosen.scheme));
    require(run->rk, imex_set_registers(run->rk, chosen.registers));
    require(run->rk, imex_set_instruction_set(run->rk, chosen.isa));
    trial_start(run);
}

static bool processor_has(const char *isa) {
    imex_integrator *rk = imex_create();
    const bool has = imex_set_instruction_set(rk, isa) == IMEX_OK;
    imex_destroy(rk);
    return has;
}

static void measure(setting chosen) {
    if (!processor_has(chosen.isa))
        return;
    trial run;
    start(&run, chosen);
    const int64_t n = run.problem.n;
    double *x = filled_array(n), *y = filled_array(n), steps[TURNS], sweeps[TURNS];
    for (int turn = 0; turn < TURNS; turn++) {
        sweeps[turn] = time_sweep(x, y, n, 1);
        steps[turn] = time_step(&run);
    }
    const spread ratio = spread_of_ratio(steps, sweeps);
    printf("2^%-2d  %-6s  %d registers  %-8s  step %6.2f ns  sweep %4.2f ns  %5.2f sweeps (%.2f to "
           "%.2f)\n",
           chosen.power, chosen.scheme, (int)imex_count(run.rk, IMEX_REGISTERS),
           imex_instruction_set(run.rk), spread_of(steps).median, spread_of(sweeps).median,
           ratio.median, ratio.least, ratio.most);
    imex_free(x);
    imex_free(y);
    trial_close(&run);
}

static void headline(void) {
    puts("One thread. Target: at most 10 sweeps.");
    measure((setting){HEADLINE_POWER, "cb3c", 2, "auto", 1});
}

static void forms(void) {
    puts("Other instruction sets, register forms and schemes.");
    measure((setting){HEADLINE_POWER, "cb3c", 2, "avx2", 1});
    measure((setting){HEADLINE_POWER, "cb3c", 2, "portable", 1});
    measure((setting){HEADLINE_POWER, "cb3c", 3, "auto", 1});
    for (int k = 0; k < LOW_STORAGE_SCHEMES; k++)
        measure((setting){HEADLINE_POWER, imex_scheme_name(k), 0, "auto", 1});
}

static void sizes(void) {
    puts("Grid sizes. Target: the same time per point from 2^24 to 2^28 (which needs 9 GB).");
    for (int power = 8; power <= 28; power += power < HEADLINE_POWER ? 4 : 2)
        measure((setting){power, "cb3c", 2, "auto", 1});
}

static void threads(void) {
    puts("Two threads against one. Target: 1.6 times as fast, if the memory system allows.");
    trial runs[2];
    double steps[2][TURNS], sweeps[2][TURNS];
    const int64_t n = INT64_C(1) << HEADLINE_POWER;
    double *x = filled_array(n), *y = filled_array(n);
    for (int k = 0; k < 2; k++)
        start(&runs[k], (setting){HEADLINE_POWER, "cb3c", 2, "auto", k + 1});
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
        start(&fixed, (setting){HEADLINE_POWER, "cb3c", 2, "auto", 1});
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
                 {"forms", forms},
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
