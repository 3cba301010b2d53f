#include "cli/check.h"

#include "cli/check_cases.h"
#include "cli/memory.h"
#include "cli/messages.h"
#include "cli/options.h"
#include "problems/device.h"

#include <omp.h>
#include <stdio.h>
#include <string.h>

/* A GPU launches the first fixed step, captures the second, and replays the third. */
enum { COMPARED_STEPS = 3, FEWEST_POINTS = 512, MOST_ARRAYS = 8 };
static const double round_off = 1e-11, timed_seconds = 0.1;

typedef struct {
    bool on_gpu;
    int64_t points;        /* enough to fill the device */
    double copy_bandwidth; /* bytes read and written in a second */
} test_bed;

typedef struct {
    double distance, seconds_a_step;
    int64_t values;
} finding;

static const char *copy_once(const problem_state *state, double *to) {
    if (state->gpu)
        return state->gpu->copy(to, state->marched, state->values);
#pragma omp parallel
    {
        const imex_ranks threads = {omp_get_num_threads(), omp_get_thread_num()};
        const imex_range own = imex_even_range(&threads, state->values);
        memcpy(to + own.first, state->marched + own.first, (size_t)own.count * sizeof *to);
    }
    return NULL;
}

/* The quickest of several copies, from one half of an array to the other. */
static const char *measure_copy(problem_state *state, test_bed *bed) {
    enum { COPIES = 10 };
    state->values = 2 * bed->points;
    const char *failure = state_allocate(state);
    state->values = bed->points;
    for (int k = 0; k < COPIES && !failure; k++) {
        const double start = omp_get_wtime();
        failure = copy_once(state, state->marched + state->values);
        bed->copy_bandwidth =
            fmax(bed->copy_bandwidth,
                 2.0 * sizeof(double) * (double)state->values / (omp_get_wtime() - start));
    }
    state_release(state);
    return failure;
}

/* Each multiprocessor gets at least 28 tiles, as a power of two. */
static int64_t filling_points(int multiprocessors) {
    int64_t points = 1 << 16;
    while (points < (int64_t)multiprocessors << 16)
        points *= 2;
    return points;
}

static int survey_device(imex_integrator *rk, int64_t asked_points, test_bed *bed) {
    problem_state state = {0};
    gpu_facts gpu = {"", 0};
    if (bed->on_gpu) {
        CHECK(check_model(state_use_gpu(&state, rk)));
        CHECK(check_model(state.gpu->describe(&gpu)));
    }
    bed->points = asked_points != UNSET ? asked_points
                  : bed->on_gpu         ? filling_points(gpu.multiprocessors)
                                        : 1 << 23;
    bed->points = bed->points > FEWEST_POINTS ? bed->points : FEWEST_POINTS;
    if (bed->points > memory_available(imex_one_rank()) / MOST_ARRAYS / (int64_t)sizeof(double))
        return complain(EXIT_FAILED_RUN,
                        "not enough memory for %d arrays of %lld points; give a smaller --n",
                        MOST_ARRAYS, (long long)bed->points);
    CHECK(check_model(measure_copy(&state, bed)));
    printf("imexrk %s on ", imex_version());
    if (bed->on_gpu)
        printf("%s", gpu.name);
    else
        printf("the CPU (%s, threads: %d)", imex_instruction_set(rk), omp_get_max_threads());
    printf(". A copy of %lld values moves %.1f GB/s.\n\n"
           "| %-26s | %9s | %8s | %7s | %10s | %7s | %-6s |\n|---|---|---|---|---|---|---|\n",
           (long long)bed->points, 1e-9 * bed->copy_bandwidth, "Route", "Values", "Distance",
           "Allowed", "ns a value", "Of copy", "Result");
    return 0;
}

static const char *take_steps(const check_run *run, int64_t steps) {
    for (int64_t k = 0; k < steps; k++)
        if (imex_step(run->rk) != IMEX_OK)
            return imex_message(run->rk);
    return imex_advance(run->rk, imex_time(run->rk)) ? imex_message(run->rk)
                                                     : NULL; /* waits for a GPU */
}

/* The largest difference over the largest value; NaN if any difference is. */
static double distance_between(const problem_state *found, const problem_state *expected) {
    double gap = 0, size = 0;
    for (int64_t i = 0; i < expected->values; i++) {
        const double difference = fabs(found->host[i] - expected->host[i]);
        gap = difference > gap || isnan(difference) ? difference : gap;
        size = fmax(size, fabs(expected->host[i]));
    }
    return gap / size;
}

static const char *time_briefly(const check_run *run, double *seconds_a_step) {
    enum { MOST_STEPS = 256 };
    const char *failure = NULL;
    double seconds = 0;
    for (int64_t steps = 1; !failure && seconds < timed_seconds && steps <= MOST_STEPS;
         steps *= 4) {
        const double start = omp_get_wtime();
        failure = take_steps(run, steps);
        seconds = omp_get_wtime() - start;
        *seconds_a_step = seconds / (double)steps;
    }
    return failure;
}

static const char *compare(check_run *tuned, check_run *reference, const check_case *chosen,
                           const test_bed *bed, finding *found) {
    const int64_t part = bed->points / (chosen->smaller_by ? chosen->smaller_by : 1);
    const int64_t points = part > FEWEST_POINTS ? part : FEWEST_POINTS;
    const char *failure =
        open_check_run(tuned, chosen, points, bed->on_gpu ? TUNED_GPU : TUNED_CPU);
    failure = failure ? failure : open_check_run(reference, chosen, points, AS_REFERENCE);
    failure = failure ? failure : take_steps(tuned, COMPARED_STEPS);
    failure = failure ? failure : take_steps(reference, COMPARED_STEPS);
    failure = failure ? failure : state_fetch(tuned->state);
    if (failure)
        return failure;
    found->values = tuned->state->values;
    found->distance = distance_between(tuned->state, reference->state);
    return time_briefly(tuned, &found->seconds_a_step);
}

static bool check_one(const check_case *chosen, const test_bed *bed) {
    check_run tuned = {0}, reference = {0};
    finding found = {0};
    const double allowed = fmax(chosen->allowed_distance, round_off);
    const char *failure = compare(&tuned, &reference, chosen, bed, &found);
    const bool agrees = !failure && found.distance <= allowed;
    printf("| %-26s |", chosen->name);
    if (failure) {
        printf(" | | | | | FAILED: %s |\n", failure);
    } else {
        const double seconds = found.seconds_a_step / (double)found.values;
        char of_copy[16] = "-";
        if (chosen->least_traffic > 0)
            snprintf(of_copy, sizeof of_copy, "%.1f%%",
                     100.0 * sizeof(double) * chosen->least_traffic / seconds /
                         bed->copy_bandwidth);
        printf(" %9lld | %8.1e | %7.0e | %10.3f | %7s | %-6s |\n", (long long)found.values,
               found.distance, allowed, 1e9 * seconds, of_copy, agrees ? "ok" : "WRONG");
    }
    fflush(stdout);
    close_check_run(&tuned);
    close_check_run(&reference);
    return agrees;
}

int command_check(int count, char **arguments) {
    options given;
    CHECK(parse_options(count, arguments, &given));
    CHECK(check_only_options(&given, "check", "n|device"));
    test_bed bed = {given.device && strcmp(given.device, "cuda") == 0};
    imex_integrator *rk = imex_create();
    const int status = survey_device(rk, given.n, &bed);
    imex_destroy(rk);
    CHECK(status);
    int routes = 0, faults = 0;
    for (const check_case *chosen = check_cases; chosen->name; chosen++)
        if (chosen->where != (bed.on_gpu ? ON_CPU : ON_GPU)) {
            routes++;
            faults += !check_one(chosen, &bed);
        }
    printf("\nDistance is from portable code on one CPU thread, after %d steps, over the largest "
           "value.\n"
           "\"Of copy\" is the least traffic that the scheme needs, in a step's time, over a "
           "copy's.\n",
           COMPARED_STEPS);
    if (faults > 0)
        return complain(EXIT_FAILED_RUN,
                        "%d of the %d routes failed or disagree; please report this table", faults,
                        routes);
    printf("All %d routes agree.\n", routes);
    return 0;
}
