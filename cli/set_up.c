/* From options to a started integrator. All that can be refused is refused before the first step,
 * and what is cheap to check is checked before anything large is allocated. */
#include "cli/cli.h"
#include "io/field.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

int check_library(const run *job, imex_status status) {
    if (status == IMEX_OK)
        return 0;
    return complain(status == IMEX_BAD_ARGUMENT ? EXIT_WRONG_CALL : EXIT_FAILED_RUN, "%s",
                    imex_message(job->rk));
}

static int find_problem(run *job, const char *name) {
    char names[256] = "";
    for (int k = 0; problem_at(k); k++) {
        if (name && strcmp(name, problem_at(k)->name) == 0) {
            job->problem.problem = problem_at(k);
            return 0;
        }
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", k ? ", " : "", problem_at(k)->name);
    }
    if (!name)
        return complain(EXIT_WRONG_CALL, "'run' needs a problem first: %s", names);
    return complain(EXIT_WRONG_CALL, "unknown problem '%s'; the problems are %s", name, names);
}

static bool is_named_field(const char *name) {
    return model_named_field(&(model){.length = 1}, name, 0, NULL);
}

static int choose_size(run *job) {
    options *given = &job->given;
    int64_t in_file = UNSET;
    io_error error;
    if (!is_named_field(given->init) && !field_length(given->init, &in_file, &error))
        return complain(EXIT_WRONG_CALL, "--init is random, sine or a file; %s", error.message);
    if (in_file == 0)
        return complain(EXIT_WRONG_CALL, "'%s' holds no values", given->init);
    if (given->n == UNSET)
        given->n = in_file == UNSET ? 1024 : in_file;
    if (in_file != UNSET && in_file != given->n)
        return complain(EXIT_WRONG_CALL, "'%s' holds %lld values, but --n is %lld", given->init,
                        (long long)in_file, (long long)given->n);
    return 0;
}

static int fill_in_defaults(run *job) {
    options *given = &job->given;
    model *m = &job->problem;
    const problem *equation = m->problem;
    if (given->nu != UNSET && equation->default_nu == 0)
        return complain(EXIT_WRONG_CALL, "--nu does not apply to %s", equation->name);
    given->init = given->init ? given->init : equation->default_field;
    given->space = given->space ? given->space : "fd";
    given->scheme = given->scheme ? given->scheme : "cb3c";
    given->seed = given->seed == UNSET ? 1 : given->seed;
    CHECK(choose_size(job));
    m->spectral = strcmp(given->space, "spectral") == 0;
    m->n = given->n;
    m->length = given->length == UNSET ? equation->default_length(m) : given->length;
    m->nu = given->nu == UNSET ? equation->default_nu : given->nu;
    m->threads = given->threads == UNSET ? 0 : (int)given->threads;
    if (given->dt == UNSET)
        given->dt = equation->default_step(m);
    if (given->t_end == UNSET && given->steps == UNSET)
        given->t_end = equation->default_end(m);
    return 0;
}

static int check_scales(const run *job) {
    const options *given = &job->given;
    const model *m = &job->problem;
    const double dx = model_spacing(m);
    if (dx < 1e-60 || dx > 1e60 || m->nu > 1e60)
        return complain(EXIT_WRONG_CALL,
                        "--length, --n and --nu give a spacing of %g and a viscosity of %g; the "
                        "spacing must be from 1e-60 to 1e60, and the viscosity at most 1e60",
                        dx, m->nu);
    if (given->steps == UNSET && given->t_end / given->dt > 0x1p50)
        return complain(EXIT_WRONG_CALL, "--t-end %g is more than 2^50 steps of --dt %g",
                        given->t_end, given->dt);
    return 0;
}

static int configure(run *job) {
    const options *given = &job->given;
    imex_integrator *rk = job->rk = imex_create();
    CHECK(check_library(job, imex_set_scheme(rk, given->scheme)));
    CHECK(check_library(job, imex_set_step(rk, given->dt)));
    if (given->registers != UNSET)
        CHECK(check_library(job, imex_set_registers(rk, (int)given->registers)));
    if (given->isa)
        CHECK(check_library(job, imex_set_instruction_set(rk, given->isa)));
    return check_library(job, model_describe(&job->problem, rk));
}

static int count_bytes(run *job, int64_t available) {
    CHECK(check_library(job, imex_bytes(job->rk, &job->bytes)));
    job->bytes += model_bytes(&job->problem);
    if (job->bytes <= available)
        return 0;
    return complain(EXIT_FAILED_RUN,
                    "not enough memory: %lld points need %lld bytes (%.3g GiB), and %.3g GiB are "
                    "available",
                    (long long)job->problem.n, (long long)job->bytes, (double)job->bytes * 0x1p-30,
                    (double)available * 0x1p-30);
}

/* Counts twice, as the size of a transform's plans is known only once they are made. */
static int allocate(run *job) {
    const int64_t available = memory_available();
    CHECK(count_bytes(job, available));
    const char *failure = model_prepare(&job->problem, job->rk);
    if (failure)
        return complain(EXIT_FAILED_RUN, "%s", failure);
    CHECK(count_bytes(job, available));
    job->state = imex_allocate(model_values(&job->problem));
    if (!job->state)
        return complain(EXIT_FAILED_RUN, "not enough memory: the run needs %lld bytes",
                        (long long)job->bytes);
    return 0;
}

static int fill_state(run *job) {
    const options *given = &job->given;
    io_error error;
    if (!model_named_field(&job->problem, given->init, (uint64_t)given->seed, job->state) &&
        !field_read(given->init, job->state, given->n, &error))
        return complain(EXIT_WRONG_CALL, "%s", error.message);
    if (model_to_state(&job->problem, job->state) != IMEX_OK)
        return complain(EXIT_FAILED_RUN, "%s", imex_fft_message(job->problem.fft));
    return 0;
}

int set_up(run *job, const char *problem_name) {
    CHECK(find_problem(job, problem_name));
    CHECK(fill_in_defaults(job));
    CHECK(check_scales(job));
    CHECK(configure(job));
    io_error error;
    if (job->given.output && !field_can_write(job->given.output, &error))
        return complain(EXIT_WRONG_CALL, "%s", error.message);
    CHECK(allocate(job));
    CHECK(fill_state(job));
    return check_library(job, imex_start(job->rk, 0, job->state));
}
