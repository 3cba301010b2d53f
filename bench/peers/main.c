/* KS with cb3c, through imexrk and through whichever peers were found. Each runs in a process of
 * its own, for its peak memory. Writes peers.csv in the present folder. */
#include "bench/peak_memory.h"
#include "bench/peers/ks.h"
#include "problems/fields.h"

#include <math.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

enum { POINTS = 1 << 23, SAMPLES = 4097 };

static model ks_model(int64_t n) {
    return (model){&ks_problem, .n = n, .length = peer_dx * (double)(n + 1), .threads = 1};
}

static void march(int registers, int64_t n, double *u, double seconds[TURNS]) {
    trial run = {ks_model(n), .registers = registers};
    trial_open(&run);
    require(run.rk, imex_start(run.rk, 0, u));
    require(run.rk, imex_step(run.rk));
    for (int turn = 0; turn < TURNS; turn++)
        seconds[turn] = 1e-9 * (double)n * time_step(&run);
}

static void march_in_one(int64_t n, double *u, double seconds[TURNS]) {
    march(1, n, u, seconds);
}

static void march_in_two(int64_t n, double *u, double seconds[TURNS]) {
    march(2, n, u, seconds);
}

typedef struct {
    double seconds[TURNS], samples[SAMPLES], bytes;
} result;

static result run_apart(peer_fn *peer) {
    result *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    require_model(shared == MAP_FAILED ? "out of memory" : NULL);
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        const model m = ks_model(POINTS);
        double *u = filled_array(POINTS);
        model_named_field(&m, "random", 1, u);
        peer(POINTS, u, shared->seconds);
        for (int64_t k = 0; k < SAMPLES; k++)
            shared->samples[k] = u[k * (POINTS - 1) / (SAMPLES - 1)];
        _exit(0);
    }
    const double peak = peak_bytes_of(child);
    require_model(peak < 0 ? "a run failed" : NULL);
    shared->bytes = peak / POINTS;
    return *shared;
}

int main(void) {
    static const struct {
        const char *name;
        peer_fn *march;
    } peers[] = {
        {"imexrk in one register", march_in_one},
        {"imexrk in two", march_in_two},
#ifdef ARKODE_LIBRARY
        {"ARKODE from " ARKODE_LIBRARY, march_with_arkode},
#endif
#ifdef PETSC_RELEASE
        {"PETSc " PETSC_RELEASE, march_with_petsc},
#endif
    };
    FILE *table = fopen("peers.csv", "w");
    require_model(table ? NULL : "cannot write in this folder");
    fputs("library,ns,ns_least,ns_most,bytes,difference\n", table);
    puts("KS with cb3c on 2^23 points, one thread. Debian's ARKODE is not optimised; see "
         "docs/benchmarks.md.");
    result first = {0};
    bool agree = true;
    for (size_t k = 0; k < sizeof peers / sizeof *peers; k++) {
        const result found = run_apart(peers[k].march);
        const spread time = spread_of(found.seconds);
        double gap = 0;
        first = k == 0 ? found : first;
        for (int i = 0; i < SAMPLES; i++) {
            gap = fmax(gap, fabs(found.samples[i] - first.samples[i]));
            agree = agree && fabs(found.samples[i] - first.samples[i]) < 1e-10;
        }
        const double ns = 1e9 / POINTS;
        fprintf(table, "\"%s\",%.2f,%.2f,%.2f,%.1f,%.1e\n", peers[k].name, ns * time.median,
                ns * time.least, ns * time.most, found.bytes, gap);
        printf("%7.2f ns (%.2f to %.2f), %5.1f times the first; %6.1f bytes a point; differs by "
               "%.0e: %s\n",
               ns * time.median, ns * time.least, ns * time.most,
               time.median / spread_of(first.seconds).median, found.bytes, gap, peers[k].name);
    }
    return fclose(table) || !agree;
}
