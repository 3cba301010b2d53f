#include "cli/timing.h"

#include "problems/device.h"
#include "problems/fields.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

spread spread_of(const double samples[TURNS]) {
    double sorted[TURNS];
    memcpy(sorted, samples, sizeof sorted);
    qsort(sorted, TURNS, sizeof *sorted, ascending);
    return (spread){sorted[TURNS / 2], sorted[0], sorted[TURNS - 1]};
}

spread spread_of_ratio(const double top[TURNS], const double bottom[TURNS]) {
    double ratios[TURNS];
    for (int turn = 0; turn < TURNS; turn++)
        ratios[turn] = top[turn] / bottom[turn];
    return spread_of(ratios);
}

void require_model(const char *failure) {
    if (!failure)
        return;
    fprintf(stderr, "imexrk: %s\n", failure);
    exit(1);
}

void require(const imex_integrator *rk, imex_status status) {
    if (status != IMEX_OK)
        require_model(imex_message(rk));
}

double *filled_array(int64_t n) {
    double *array = imex_allocate(n);
    require_model(array ? NULL : "out of memory");
    for (int64_t i = 0; array && i < n; i++)
        array[i] = 1;
    return array;
}

void trial_open(trial *run) {
    model *m = &run->problem;
    m->length = m->problem->default_length(m);
    m->nu = m->problem->default_nu;
    run->rk = imex_create();
    if (run->on_gpu)
        require_model(state_use_gpu(&m->state, run->rk));
    require_model(model_lay_out(m));
    require(run->rk, model_describe(m, run->rk));
    require(run->rk, imex_set_scheme(run->rk, run->scheme ? run->scheme : "cb3c"));
    require(run->rk, imex_set_registers(run->rk, run->registers));
    if (!run->adaptive)
        require(run->rk, imex_set_step(run->rk, m->problem->default_step(m)));
}

/* The first step, which meets fresh pages, is taken here. */
void trial_start(trial *run) {
    model *m = &run->problem;
    require_model(model_prepare(m, run->rk));
    require_model(state_allocate(&m->state));
    model_named_field(m, m->problem->default_field, 1, m->state.host);
    require_model(model_to_state(m));
    require(run->rk, imex_start(run->rk, 0, m->state.marched));
    require(run->rk, imex_step(run->rk));
}

void trial_close(trial *run) {
    imex_destroy(run->rk);

    model_release(&run->problem);
}

/* Enough to time a small grid. */
static int64_t repeats_for(int64_t n) {
    return n < 1 << 22 ? (1 << 22) / n : 1;
}

double time_steps(imex_integrator *rk, int64_t points, bool on_gpu) {
    const int64_t repeats = repeats_for(points) * (on_gpu ? 10 : 1);
    require(rk, imex_advance(rk, imex_time(rk))); /* waits for a GPU */
    const int64_t rejected = imex_count(rk, IMEX_REJECTED);
    const double start = omp_get_wtime();
    for (int64_t k = 0; k < repeats; k++)
        require(rk, imex_step(rk));
    require(rk, imex_advance(rk, imex_time(rk)));
    const int64_t attempts = repeats + imex_count(rk, IMEX_REJECTED) - rejected;
    return 1e9 * (omp_get_wtime() - start) / (double)(attempts * points);
}

double time_step(const trial *run) {
    return time_steps(run->rk, run->problem.n, run->on_gpu);
}

/* A rotation, so that the values stay bounded. */
IMEX_VECTORIZED static void sweep(double *restrict x, double *restrict y, int64_t n) {
    for (int64_t i = 0; i < n; i++) {
        const double old_x = x[i];
        x[i] = 0.6 * old_x + 0.8 * y[i];
        y[i] = 0.6 * y[i] - 0.8 * old_x;
    }
}

double time_sweep(double *x, double *y, int64_t n, int threads) {
    const int64_t repeats = 3 * repeats_for(n), each = n / threads;
    const double start = omp_get_wtime();
#pragma omp parallel for num_threads(threads)
    for (int thread = 0; thread < threads; thread++)
        for (int64_t k = 0; k < repeats; k++)
            sweep(x + thread * each, y + thread * each, each);
    return 1e9 * (omp_get_wtime() - start) / (double)(repeats * each * threads);
}

double time_copy(const problem_state *state, double *spare) {
    enum { COPIES = 20 };
    const double start = omp_get_wtime();
    for (int k = 0; k < COPIES; k++)
        require_model(state->gpu->copy(spare, state->marched, state->values));
    return 1e9 * (omp_get_wtime() - start) / COPIES / (double)state->values;
}

pace time_trial(const trial *run) {
    const problem_state *state = &run->problem.state;
    const int64_t n = run->problem.n;
    double *x = state->gpu ? NULL : filled_array(n), *y = state->gpu ? NULL : filled_array(n),
           *spare = NULL;
    double steps[TURNS], sweeps[TURNS];
    int64_t bytes = 0;
    require_model(state->gpu ? state->gpu->allocate(&spare, state->values) : NULL);
    for (int turn = 0; turn < TURNS; turn++) {
        sweeps[turn] = state->gpu ? 2 * time_copy(state, spare)
                                  : time_sweep(x, y, n, (int)imex_count(run->rk, IMEX_THREADS));
        steps[turn] = time_step(run);
    }
    if (state->gpu)
        state->gpu->release(spare);
    imex_free(x);
    imex_free(y);
    require(run->rk, (state->gpu ? imex_device_bytes : imex_bytes)(run->rk, &bytes));
    bytes += state->gpu ? model_device_bytes(&run->problem) : model_bytes(&run->problem);
    return (pace){spread_of(steps), spread_of_ratio(steps, sweeps), (double)bytes / (double)n};
}
