#include "cli/bench.h"

#include "cli/json.h"
#include "cli/memory.h"
#include "cli/messages.h"
#include "cli/options.h"
#include "cli/timing.h"

#include <string.h>

static const struct {
    const char *scheme;
    int registers;
} forms[] = {{"cb2", 1},    {"cb3c", 1}, {"cb3c", 2}, {"cb3c", 3},
             {"cnrkw3", 2}, {"cb4", 1},  {"cb4", 3}};
enum { FORMS = sizeof forms / sizeof *forms, MOST_ARRAYS = 5 };

static void print_form(int index, const trial *timed, pace found, bool as_json) {
    if (!as_json) {
        printf("%-7s %9d %12.2f %7.2f (%.2f to %.2f) %9.2f\n", timed->scheme, timed->registers,
               found.nanoseconds.median, found.sweeps.median, found.sweeps.least, found.sweeps.most,
               found.bytes_per_point);
        return;
    }
    printf("%s\n  {\"scheme\": \"%s\"", index ? "," : "", timed->scheme);
    put_integer("registers", timed->registers);
    put_integer("threads", imex_count(timed->rk, IMEX_THREADS));
    put_real("ns_per_point_step", found.nanoseconds.median);
    put_real("sweeps", found.sweeps.median);
    put_real("bytes_per_point", found.bytes_per_point);
    putchar('}');
}

static void print_heading(const trial *timed, bool as_json) {
    if (as_json)
        printf("{\"n\": %lld, \"device\": \"%s\", \"forms\": [", (long long)timed->problem.n,
               timed->on_gpu ? "cuda" : "cpu");
    else
        printf("KS by differences on %lld points (%s, threads: %lld). A sweep reads and writes two "
               "such arrays.\n\n"
               "scheme  registers  ns a point   sweeps a step         bytes a point\n",
               (long long)timed->problem.n, timed->on_gpu ? "GPU" : imex_instruction_set(timed->rk),
               (long long)imex_count(timed->rk, IMEX_THREADS));
}

int command_bench(int count, char **arguments) {
    options given;
    CHECK(parse_options(count, arguments, &given));
    CHECK(check_only_options(&given, "bench", "n|threads|device|json"));
    const int64_t n = given.n == UNSET ? 1 << 23 : given.n;
    if (n > memory_available(imex_one_rank()) / MOST_ARRAYS / (int64_t)sizeof(double))
        return complain(EXIT_FAILED_RUN, "not enough memory for %d arrays of %lld points",
                        MOST_ARRAYS, (long long)n);
    for (int k = 0; k < FORMS; k++) {
        trial timed = {
            {&ks_problem, .n = n, .threads = given.threads == UNSET ? 0 : (int)given.threads},
            forms[k].scheme,
            forms[k].registers,
            .on_gpu = given.device && strcmp(given.device, "cuda") == 0};
        trial_open(&timed);
        trial_start(&timed);
        if (k == 0)
            print_heading(&timed, given.json);
        print_form(k, &timed, time_trial(&timed), given.json);
        fflush(stdout);
        trial_close(&timed);
    }
    if (given.json)
        puts("\n]}");
    return 0;
}
