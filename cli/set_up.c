/* From options to a started integrator. All that can be refused is refused before the first step,
 * and what is cheap to check is checked before anything large is allocated. */
#include "cli/cli.h"
#include "io/field.h"
#include "problems/device.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

int check_library(const run *job, imex_status status) {
    if (status == IMEX_OK)
        return 0;
    return complain(status == IMEX_BAD_ARGUMENT ? EXIT_WRONG_CALL : EXIT_FAILED_RUN, "%s",
                    imex_message(job->rk));
}

int check_model(const char *failure) {
    return failure ? complain(EXIT_FAILED_RUN, "%s", failure) : 0;
}

field_grid grid_of(const model *m) {
    return (field_grid){m->n, m->spectral ? 0 : 1, model_spacing(m)};
}

static int find_problem(run *job) {
    const char *name = job->given.problem;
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
    if (!given->restart && !is_named_field(given->init) &&
        !field_length(given->init, &in_file, &error))
        return complain(EXIT_WRONG_CALL, "%s%s", error.message,
                        strpbrk(given->init, "./") ? "" : "; the named fields are random and sine");
    if (in_file > IMEX_MAX_VALUES - 2)
        return complain(EXIT_WRONG_CALL, "'%s' holds more values than a grid can", given->init);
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
    given->device = given->device ? given->device : "cpu";
    given->seed = given->seed == UNSET ? 1 : given->seed;
    CHECK(choose_size(job));
    m->spectral = strcmp(given->space, "spectral") == 0;
    m->n = given->n;
    m->length = given->length == UNSET ? equation->default_length(m) : given->length;
    m->nu = given->nu == UNSET ? equation->default_nu : given->nu;
    given->length = m->length; /* for checkpoints */
    if (equation->default_nu != 0)
        given->nu = m->nu;
    m->threads = given->threads == UNSET ? 0 : (int)given->threads;

    if (given->t_end == UNSET && given->steps == UNSET)
        given->t_end = equation->default_end(m);
    return 0;
}

static int check_scales(const run *job) {
    const model *m = &job->problem;
    const double dx = model_spacing(m);
    if (dx < 1e-60 || dx > 1e60 || m->nu > 1e60)
        return complain(EXIT_WRONG_CALL,
                        "--length, --n and --nu give a spacing of %g and a viscosity of %g; the "
                        "spacing must be from 1e-60 to 1e60, and the viscosity at most 1e60",
                        dx, m->nu);

    return 0;
}

static int choose_device(run *job) {
    const options *given = &job->given;
    if (strcmp(given->device, "cpu") == 0)
        return given->solver || given->no_fuse
                   ? complain(EXIT_WRONG_CALL, "--%s applies only with --device cuda",
                              given->solver ? "solver" : "no-fuse")
                   : 0;
    CHECK(check_model(model_use_gpu(&job->problem, job->rk)));
    imex_device_solver solver = IMEX_SOLVER_AUTO;
    if (given->solver && strcmp(given->solver, "auto") != 0)
        solver = strcmp(given->solver, "fused") == 0 ? IMEX_SOLVER_FUSED : IMEX_SOLVER_CUSPARSE;
    CHECK(check_library(job, imex_set_device_solver(job->rk, solver)));
    return check_library(job, imex_set_device_fusion(job->rk, !given->no_fuse));
}

static int configure(run *job) {
    const options *given = &job->given;
    imex_integrator *rk = job->rk = imex_create();
    CHECK(check_library(job, imex_set_scheme(rk, given->scheme)));
    CHECK(choose_steps(job));
    if (given->registers != UNSET)
        CHECK(check_library(job, imex_set_registers(rk, (int)given->registers)));
    if (given->isa)
        CHECK(check_library(job, imex_set_instruction_set(rk, given->isa)));
    CHECK(choose_device(job));
    return check_library(job, model_describe(&job->problem, rk));
}

static int check_room(const run *job, const char *memory, int64_t needed, int64_t available) {
    if (needed <= available)
        return 0;
    return complain(
        EXIT_FAILED_RUN,
        "not enough %s: %lld points need %lld bytes (%.3g GiB), and %.3g GiB are available", memory,
        (long long)job->problem.n, (long long)needed, (double)needed * 0x1p-30,
        (double)available * 0x1p-30);
}

static int count_bytes(run *job) {
    CHECK(check_library(job, imex_bytes(job->rk, &job->bytes)));
    CHECK(check_library(job, imex_device_bytes(job->rk, &job->device_bytes)));
    job->bytes += model_bytes(&job->problem);
    job->device_bytes += model_device_bytes(&job->problem);
    return 0;
}

static int check_memory(const run *job, int64_t on_host, int64_t on_device) {
    CHECK(check_room(job, "device memory", job->device_bytes, on_device));
    return check_room(job, "memory", job->bytes - job->device_bytes, on_host);
}

int plan_run(run *job) {
    CHECK(find_problem(job));
    CHECK(fill_in_defaults(job));
    CHECK(check_scales(job));
    CHECK(configure(job));
    CHECK(check_files(job));
    return count_bytes(job);
}

/* Checks twice, as the size of a transform's plans is known only once they are made. */
static int allocate(run *job) {
    const int64_t on_host = memory_available();
    int64_t on_device = 0;
    if (job->problem.gpu)
        CHECK(check_model(job->problem.gpu->memory_free(&on_device)));
    CHECK(check_memory(job, on_host, on_device));
    CHECK(check_model(model_prepare(&job->problem, job->rk)));
    CHECK(count_bytes(job));
    CHECK(check_memory(job, on_host, on_device));
    return check_model(model_allocate_state(&job->problem));
}

static int fill_state(run *job) {
    const options *given = &job->given;
    const model *m = &job->problem;
    const field_grid grid = grid_of(m);
    io_error error;
    if (!model_named_field(m, given->init, (uint64_t)given->seed, m->field) &&
        !field_read(given->init, &grid, m->field, &error))
        return complain(EXIT_WRONG_CALL, "%s", error.message);
    return check_model(model_to_state(m));
}

int start_run(run *job) {
    CHECK(allocate(job));
    CHECK(check_library(job, imex_start(job->rk, 0, job->problem.state)));
    return job->given.restart ? load_checkpoint(job) : fill_state(job);
}
