/* `imexrk run`: set up, march, write. */
#include "cli/cli.h"
#include "io/field.h"

#include <float.h>
#include <time.h>

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int steps_are_done(double t, double *u, void *user) {
    (void)t;
    (void)u;
    const run *job = user;
    return imex_count(job->rk, IMEX_STEPS) == job->given.steps;
}

/* Stops at --steps or --t-end, whichever comes first. */
static int march(run *job) {
    const options *given = &job->given;
    imex_status status = imex_set_hook(job->rk, steps_are_done, job);
    if (given->steps == 0)
        return 0;
    const double start = seconds_now();
    if (status == IMEX_OK)
        status = imex_advance(job->rk, given->t_end != UNSET ? given->t_end : DBL_MAX);
    if (status == IMEX_STOPPED) /* a GPU may still be at work */
        status = imex_advance(job->rk, imex_time(job->rk));
    job->seconds = seconds_now() - start;
    if (imex_count(job->rk, IMEX_OVERRUNS) > 0)
        complain(0,
                 "warning: %lld steps missed the tolerance, by up to %.3g times, and could not be "
                 "taken back",
                 (long long)imex_count(job->rk, IMEX_OVERRUNS),
                 imex_read(job->rk, IMEX_WORST_ERROR));
    if (status == IMEX_OK)
        return 0;
    return complain(EXIT_FAILED_RUN, "%s", imex_message(job->rk));
}

static int write_output(const run *job) {
    io_error error;
    if (!job->given.output)
        return 0;
    CHECK(check_model(model_to_field(&job->problem)));
    if (!field_write(job->given.output, job->problem.field, job->problem.n, &error))
        return complain(EXIT_FAILED_RUN, "%s", error.message);
    return 0;
}

static int carry_out(run *job, int count, char **arguments) {
    const bool names_problem = count > 0 && arguments[0][0] != '-';
    if (names_problem)
        CHECK(parse_options(count - 1, arguments + 1, &job->given));
    CHECK(set_up(job, names_problem ? arguments[0] : NULL));
    CHECK(march(job));
    CHECK(write_output(job));
    print_summary(job);
    return 0;
}

int command_run(int count, char **arguments) {
    run job = {0};
    const int status = carry_out(&job, count, arguments);
    imex_destroy(job.rk);

    model_release(&job.problem);
    return status;
}
