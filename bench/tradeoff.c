/* Each scheme in each register form, on KS with one thread, from the cache to memory. Writes
 * tradeoff.csv and roof.csv in the present folder, and prints the largest grids. */
#include "bench/tally.h"
#include "cli/timing.h"

#include <omp.h>
#include <stdio.h>
#include <string.h>

enum { LOW_STORAGE = 9, ADDITIVE = 19, LARGEST_POWER = 23, LARGEST_SPECTRAL_POWER = 20 };

/* Cavaglieri and Bewley's table 1, for their form with the fewest registers and with one more. */
static int published_flops(const char *scheme, int more_registers) {
    static const struct {
        const char *scheme;
        int flops[2];
    } table[] = {{"cnrkw3", {127, 115}}, {"cb2", {101, 90}},     {"cb3a", {101, 90}},
                 {"cb3b", {139, 130}},   {"cb3c", {157, 133}},   {"cb3d", {157, 133}},
                 {"cb3e", {157, 133}},   {"cb3f", {266, 162}},   {"cb4", {458, 253}},
                 {"ars233", {92, 92}},   {"ars343", {141, 141}}, {"ars443", {190, 190}},
                 {"lirk3", {139, 139}}};
    for (size_t k = 0; more_registers >= 0 && k < sizeof table / sizeof *table; k++)
        if (strcmp(table[k].scheme, scheme) == 0)
            return table[k].flops[more_registers];
    return 0;
}

/* `form` is -1 for one register, 0 for a fused pass a stage, and 1 for the operations apart. */
static void measure(FILE *table, bool spectral, int power, const char *scheme, int form) {
    static const char *const forms[] = {"whole", "fused", "unfused"};
    trial run = {{&ks_problem, spectral, .n = INT64_C(1) << power, .threads = 1}, scheme};
    trial_open(&run);
    const int registers =
        form < 0 ? 1 : (int)imex_scheme_property(run.rk, IMEX_FEWEST_REGISTERS) + form;
    require(run.rk, imex_set_registers(run.rk, registers));
    trial_start(&run);
    const tally work = tally_step(run.rk);
    const pace found = time_trial(&run);
    char row[256], published[16] = "";
    if (!spectral && published_flops(scheme, form))
        snprintf(published, sizeof published, "%d", published_flops(scheme, form));
    snprintf(row, sizeof row, "%s,%lld,%s,%s,%d,%.0f,%s,%.0f,%.0f,%.1f,%.2f,%.2f,%.2f,%.1f\n",
             spectral ? "spectral" : "fd", (long long)run.problem.n, scheme, forms[form + 1],
             registers, work.flops, published, work.transforms, work.bytes, found.bytes_per_point,
             found.nanoseconds.median, found.nanoseconds.least, found.nanoseconds.most,
             found.sweeps.median);
    fputs(row, table);
    if (power == (spectral ? LARGEST_SPECTRAL_POWER : LARGEST_POWER))
        fputs(row, stdout);
    trial_close(&run);
}

/* Enough independent multiply-adds to fill the processor. */
enum { CHAINS = 48, ROUNDS = 1 << 22 };
IMEX_VECTORIZED static double multiply_and_add(double factor) {
    double values[CHAINS], sum = 0;
    for (int k = 0; k < CHAINS; k++)
        values[k] = k;
    for (int round = 0; round < ROUNDS; round++)
        for (int k = 0; k < CHAINS; k++)
            values[k] = values[k] * factor + 1;
    for (int k = 0; k < CHAINS; k++)
        sum += values[k];
    return sum;
}

static void measure_roof(FILE *table) {
    const int64_t n = INT64_C(1) << LARGEST_POWER;
    double *x = filled_array(n), *y = filled_array(n), flops[TURNS], bytes[TURNS];
    for (int turn = 0; turn < TURNS; turn++) {
        const double start = omp_get_wtime();
        x[0] = multiply_and_add(0.5 * x[n - 1] / (1 + x[n - 1] * x[n - 1]));
        flops[turn] = 2e-9 * CHAINS * ROUNDS / (omp_get_wtime() - start);
        bytes[turn] = 4 * sizeof(double) / time_sweep(x, y, n, 1);
    }
    fprintf(table, "gigaflops,gigabytes\n%.1f,%.1f\n", spread_of(flops).median,
            spread_of(bytes).median);
    imex_free(x);
    imex_free(y);
}

int main(void) {
    static const char heading[] = "space,n,scheme,form,registers,flops,published_flops,ffts,bytes_"
                                  "moved,bytes_held,ns,ns_least,ns_most,sweeps\n";
    FILE *table = fopen("tradeoff.csv", "w"), *roof = fopen("roof.csv", "w");
    require_model(table && roof ? NULL : "cannot write in this folder");
    fputs(heading, table);
    fputs(heading, stdout);
    measure_roof(roof);
    for (int k = 0; k < ADDITIVE; k++) {
        const bool is_low = k < LOW_STORAGE;
        for (int form = -is_low; form <= is_low; form++)
            for (int power = LARGEST_POWER; power > 10; power -= is_low ? 5 : 10)
                measure(table, false, power, imex_scheme_name(k), form);
        for (int power = LARGEST_SPECTRAL_POWER; power > 10; power -= 7)
            measure(table, true, power, imex_scheme_name(k), 1);
    }
    return fclose(table) || fclose(roof);
}
