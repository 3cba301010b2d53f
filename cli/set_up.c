/* Turns the options into a started integrator. All that can be refused is refused before the first
 * step, and what is cheap to check is checked before anything large is allocated. */
#include "cli/set_up.h"

#include "cli/channel_family.h"
#include "cli/check_files.h"
#include "cli/line_family.h"
#include "cli/memory.h"
#include "cli/restart.h"
#include "cli/step_size.h"
#include "cli/stiff_family.h"
#include "problems/device.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const family *const families[] = {&line_family, &channel_family, &stiff_family, NULL};

static const family *family_of(int index, int *member) {
    for (const family *const *next = families; *next; next++)
        for (*member = 0; (*next)->title(*member).name; ++*member)
            if (index-- == 0)
                return *next;
    return NULL;
}

problem_title listed_problem(int index) {
    int member = 0;
    const family *kind = family_of(index, &member);
    return kind ? kind->title(member) : (problem_title){0};
}

int find_problem(run *job) {
    const char *name = job->given.problem;
    char names[256] = "";
    for (int k = 0; (job->family = family_of(k, &job->member)); k++) {
        const char *listed = job->family->title(job->member).name;
        if (name && strcmp(name, listed) == 0)
            return check_model((job->own = calloc(1, job->family->own_bytes)) ? NULL
                                                                              : "out of memory");
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", k ? ", " : "", listed);
    }
    if (!name)
        return complain(EXIT_WRONG_CALL, "'run' needs a problem first: %s", names);
    return complain(EXIT_WRONG_CALL, "unknown problem '%s'; the problems are %s", name, names);
}

static int fill_in_defaults(run *job) {
    options *given = &job->given;
    CHECK(check_options_apply(given));
    given->scheme = given->scheme ? given->scheme : "cb3c";
    given->device = given->device ? given->device : "cpu";
    given->seed = given->seed == UNSET ? 1 : given->seed;
    CHECK(job->family->choose(job));
    if (given->t_end == UNSET && given->steps == UNSET)
        given->t_end = job->default_end;
    return 0;
}

static int choose_device(run *job) {
    const options *given = &job->given;
    if (strcmp(given->device, "cpu") == 0)
        return given->solver || given->no_fuse || given->no_replay
                   ? complain(EXIT_WRONG_CALL, "--%s applies only with --device cuda",
                              given->solver    ? "solver"
                              : given->no_fuse ? "no-fuse"
                                               : "no-replay")
                   : 0;
    job->state->never_replays = given->no_replay;
    CHECK(check_model(state_use_gpu(job->state, job->rk)));
    imex_device_solver solver = IMEX_SOLVER_AUTO;
    if (given->solver && strcmp(given->solver, "auto") != 0)
        solver = strcmp(given->solver, "fused") == 0 ? IMEX_SOLVER_FUSED : IMEX_SOLVER_CUSPARSE;
    CHECK(check_library(job->rk, imex_set_device_solver(job->rk, solver)));
    return check_library(job->rk, imex_set_device_fusion(job->rk, !given->no_fuse));
}

static int configure(run *job) {
    const options *given = &job->given;
    imex_integrator *rk = job->rk = imex_create();
    CHECK(check_library(job->rk, imex_set_scheme(rk, given->scheme)));
    CHECK(check_library(job->rk, imex_set_all_implicit(rk, given->implicit)));
    if (given->jacobian && strcmp(given->jacobian, "exact") == 0 &&
        isnan(imex_scheme_property(rk, IMEX_REAL_LIMIT)))
        return complain(EXIT_WRONG_CALL,
                        "--jacobian exact is of the stiff term alone, but here every term is "
                        "implicit, so differences are used; leave it out");
    if (given->predictor && strcmp(given->predictor, "extrapolation") == 0)
        CHECK(check_library(job->rk, imex_set_predictor(rk, IMEX_EXTRAPOLATION)));
    if (given->registers != UNSET)
        CHECK(check_library(job->rk, imex_set_registers(rk, (int)given->registers)));
    if (given->isa)
        CHECK(check_library(job->rk, imex_set_instruction_set(rk, given->isa)));
    CHECK(choose_device(job));
    CHECK(check_library(job->rk, job->family->describe(job)));
    return choose_steps(job);
}

static int check_room(const run *job, const char *memory, int64_t needed, int64_t available) {
    if (needed <= available)
        return 0;
    return complain(
        EXIT_FAILED_RUN,
        "not enough %s: %lld points need %lld bytes (%.3g GiB)%s, and %.3g GiB are available",
        memory, (long long)job->points, (long long)needed, (double)needed * 0x1p-30,
        job->ranks->count > 1 ? " a rank" : "", (double)available * 0x1p-30);
}

static int count_bytes(run *job) {
    CHECK(check_library(job->rk, imex_bytes(job->rk, &job->bytes)));
    CHECK(check_library(job->rk, imex_device_bytes(job->rk, &job->device_bytes)));
    if (job->family->add_bytes)
        job->family->add_bytes(job);
    job->of_all_ranks.bytes = (int64_t)imex_ranks_wrapping_sum(job->ranks, (uint64_t)job->bytes);
    job->of_all_ranks.device_bytes =
        (int64_t)imex_ranks_wrapping_sum(job->ranks, (uint64_t)job->device_bytes);
    job->of_all_ranks.most_bytes = (int64_t)imex_ranks_largest(job->ranks, (double)job->bytes);
    return 0;
}

static int check_memory(const run *job, int64_t on_host, int64_t on_device) {
    CHECK(check_room(job, "device memory", job->device_bytes, on_device));
    return check_room(job, "memory", job->bytes - job->device_bytes, on_host);
}

int plan_run(run *job) {
    CHECK(fill_in_defaults(job));

    CHECK(configure(job));
    CHECK(check_files(job));
    return count_bytes(job);
}

/* Checks twice, as the size of a transform's plans is known only once they are made. */
static int allocate(run *job) {
    const int64_t on_host = memory_available(job->ranks);
    int64_t on_device = 0;
    if (job->state->gpu)
        CHECK(check_model(job->state->gpu->memory_free(&on_device)));
    CHECK(check_memory(job, on_host, on_device));
    if (job->family->prepare)
        CHECK(check_model(job->family->prepare(job)));
    CHECK(count_bytes(job));
    CHECK(check_memory(job, on_host, on_device));
    return check_model(state_allocate(job->state));
}

int start_run(run *job) {
    CHECK(claim_files(job));
    if (!job->given.restart)
        random_letters(job->files.ties.run, RUN_LETTERS);
    CHECK(allocate(job));
    CHECK(check_library(job->rk, imex_start(job->rk, 0, job->state->marched)));
    return job->given.restart ? load_checkpoint(job) : job->family->fill_state(job);
}
