#include "cli/run.h"

#include "cli/config.h"
#include "cli/messages.h"
#include "cli/options.h"
#include "cli/progress.h"
#include "cli/records.h"
#include "cli/restart.h"
#include "cli/set_up.h"
#include "cli/summary.h"
#include "parallel/launch.h"

#include <float.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>

static volatile sig_atomic_t stop_signal, save_requested;

/* A second Ctrl-C ends the program at once. One that follows within a tenth of a second is the
 * same, as `timeout` sends it both to the process and to its group. */
static void note_signal(int number) {
    static volatile double first_stop;
    if (number == SIGUSR1) {
        save_requested = 1;
    } else if (!stop_signal) {
        first_stop = seconds_now();
        stop_signal = number;
    } else if (number == SIGINT && seconds_now() > first_stop + 0.1) {
        signal(SIGINT, SIG_DFL);
        raise(SIGINT);
    }
}

static void catch_signals(void) {
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
}

static bool checkpoint_is_due(const run *job) {
    const int64_t every = job->given.checkpoint_every;
    return every != UNSET && imex_count(job->rk, IMEX_STEPS) % every == 0;
}

/* A signal to any rank counts for all. Returns whether one asks for a checkpoint. */
static bool take_signals(run *job) {
    if (!job->given.checkpoint)
        return false;
    job->stop_signal = (int)imex_ranks_largest(job->ranks, stop_signal);
    return imex_ranks_largest(job->ranks, save_requested) > 0 || job->stop_signal != 0;
}

/* At --steps or --t-end, whichever comes first. */
static bool has_ended(const run *job) {
    return imex_count(job->rk, IMEX_STEPS) == job->given.steps ||
           (job->given.t_end != UNSET && imex_time(job->rk) >= job->given.t_end);
}

/* Warnings are shown as soon as they are known, since a long run may be worth stopping for one. */
static void show_warnings(run *job) {
    for (const char *text; (text = imex_warning(job->rk, job->warnings_shown));
         job->warnings_shown++) {
        progress_clear(job);
        complain(0, "warning: %s", text);
    }
}

static int pause_if_due(double t, double *u, void *user) {
    (void)t;
    (void)u;
    run *job = user;
    show_warnings(job);
    progress_update(job);
    return has_ended(job) || log_is_due(job) || checkpoint_is_due(job) || stop_signal ||
           save_requested || (job->family->wants_pause && job->family->wants_pause(job));
}

static int64_t attempts_made(const run *job) {
    return imex_count(job->rk, IMEX_STEPS) + imex_count(job->rk, IMEX_REJECTED);
}

static int advance(run *job) {
    const options *given = &job->given;
    const int64_t before = attempts_made(job), allowed = given->max_steps - before;
    const double end = given->t_end != UNSET ? given->t_end : DBL_MAX,
                 output = next_output_time(job);
    const double start = seconds_now();
    imex_status status = given->max_steps == UNSET ? IMEX_OK
                         : allowed > 0             ? imex_set_step_cap(job->rk, allowed)
                                                   : IMEX_TOO_MANY_STEPS;
    if (status == IMEX_OK) /* an output time that misses the end by round-off is the end */
        status = imex_advance(job->rk, output < end * (1 - 1e-14) ? output : end);
    job->seconds += seconds_now() - start;
    job->attempts += attempts_made(job) - before;
    if (status == IMEX_OK || status == IMEX_STOPPED)
        return 0;
    progress_clear(job);
    if (status == IMEX_TOO_MANY_STEPS)
        return complain(EXIT_FAILED_RUN, "the cap of %lld steps was reached at t = %.15g",
                        (long long)given->max_steps, imex_time(job->rk));
    complain(0, "%s", imex_message(job->rk));
    if (job->family->explain_blow_up &&
        (status == IMEX_NOT_FINITE || status == IMEX_STEP_TOO_SMALL))
        job->family->explain_blow_up(job);
    return EXIT_FAILED_RUN;
}

/* A checkpoint comes after the records of its time, so a restart never leaves a gap in them. */
static int march(run *job) {
    CHECK(check_library(job->rk, imex_set_hook(job->rk, pause_if_due, job)));
    show_warnings(job);
    progress_start(job);
    for (bool is_first_pause = true;; is_first_pause = false) {
        const bool at_end = has_ended(job), is_signalled = take_signals(job);
        if (job->family->inspect)
            CHECK(job->family->inspect(job));
        if (is_first_pause)
            CHECK(open_records(job));
        CHECK(write_records(job, at_end));
        if (at_end || is_signalled || checkpoint_is_due(job)) {
            save_requested = 0;
            CHECK(save_checkpoint(job));
        }
        if (at_end || job->stop_signal)
            return 0;
        CHECK(advance(job));
    }
}

static int report(const run *job) {
    if (imex_count(job->rk, IMEX_OVERRUNS) > 0)
        complain(0, "in all, %lld steps missed the tolerance, by up to %.3g times",
                 (long long)imex_count(job->rk, IMEX_OVERRUNS),
                 imex_read(job->rk, IMEX_WORST_ERROR));
    print_summary(job);
    if (has_ended(job))
        return 0;
    return complain(EXIT_FAILED_RUN, "stopped by %s at t = %.15g; go on with --restart '%s'",
                    job->stop_signal == SIGINT ? "SIGINT" : "SIGTERM", imex_time(job->rk),
                    job->given.checkpoint);
}

static int check_launch(void) {
    const rank_launch launch = ranks_launch();
    if (launch.can_join || launch.tasks == 1)
        return 0;
    return complain(
        EXIT_WRONG_CALL,
        "srun started %d tasks but gave MPI no way to join them, so each would run the "
        "whole problem; use srun --mpi=pmix, or --mpi=pmi2 for MPICH (srun --mpi=list "
        "shows what there is), or mpirun. For separate runs, set SLURM_STEP_NUM_TASKS=1 "
        "within each task",
        launch.tasks);
}

static int carry_out(run *job, int count, char **arguments) {
    CHECK(check_launch());
    CHECK(parse_options(count, arguments, &job->given));
    if (job->given.config)
        CHECK(read_config(job));
    if (job->given.restart)
        CHECK(read_restart(job));
    if (job->given.checkpoint)
        catch_signals();
    CHECK(find_problem(job));
    if (job->family->is_one_cell && job->family->is_one_cell(job->member)) {
        job->files.ranks = job->ranks = imex_one_rank();
        if (!leave_to_first_rank())
            return 0;
    }
    CHECK(plan_run(job));
    if (job->given.dry_run) {
        print_plan(job);
        return 0;
    }
    CHECK(start_run(job));
    input_close(&job->initial_field);
    int status = agree(march(job));
    progress_clear(job);
    status = close_records(job, status, has_ended(job));
    return status != 0 ? status : report(job);
}

static void print_notice(void *job, const char *text) {
    progress_clear(job);
    complain(0, "%s", text);
}

int command_run(const imex_ranks *ranks, int count, char **arguments) {
    run *job = calloc(1, sizeof *job);
    if (!job)
        return complain(EXIT_FAILED_RUN, "out of memory");
    job->ranks = ranks;
    job->launched_ranks = ranks->count;
    job->files = (records){ranks, print_notice, job, "--output", "--log"};
    job->checkpointed_step = UNSET;
    const int status = agree(carry_out(job, count, arguments));
    claims_release(job->files.claims);
    input_close(&job->initial_field);
    imex_destroy(job->rk);
    if (job->own)
        job->family->release(job);
    free(job->own);
    free(job);
    return status;
}
