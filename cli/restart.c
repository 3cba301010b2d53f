/* Checkpoints as the program uses them: its options, the integrator's progress, and the state. */
#include "cli/cli.h"
#include "io/replace.h"
#include "problems/device.h"

#include <string.h>

int read_restart(run *job) {
    options *given = &job->given, saved = no_options();
    const checkpoint *stored = &job->from_restart;
    io_error error;
    char where[PATH_MAX + 32];
    if (!checkpoint_read(given->restart, &job->from_restart, &error))
        return complain(EXIT_WRONG_CALL, "%s", error.message);
    snprintf(where, sizeof where, "the checkpoint '%s': ", given->restart);
    for (int k = 0; k < stored->option_count; k++)
        CHECK(set_option(where, stored->options[k].name, stored->options[k].value, &saved));
    CHECK(check_same_problem(given, &saved));
    /* What is given anew replaces the whole of its kind. */
    if (given->steps != UNSET || given->t_end != UNSET) {
        saved.steps = UNSET;
        saved.t_end = UNSET;
    }
    if (given->device && strcmp(given->device, "cpu") == 0) {
        saved.solver = NULL;
        saved.no_fuse = false;
    }
    if (given->output && !has_extension(given->output, ".h5"))
        saved.output_every = UNSET;
    inherit_options(given, &saved);
    return 0;
}

int load_checkpoint(run *job) {
    const model *m = &job->problem;
    const checkpoint *stored = &job->from_restart;
    io_error error;
    if (!checkpoint_read_state(job->given.restart, m->field, model_values(m), &error))
        return complain(EXIT_WRONG_CALL, "%s", error.message);
    if (m->gpu)
        CHECK(check_model(m->gpu->copy(m->state, m->field, model_values(m))));
    CHECK(check_library(job,
                        imex_restore_progress(job->rk, stored->progress, stored->progress_count)));
    const double t = imex_time(job->rk);
    const long long steps = imex_count(job->rk, IMEX_STEPS);
    if ((job->given.t_end != UNSET && job->given.t_end < t * (1 - 1e-15)) ||
        (job->given.steps != UNSET && job->given.steps < steps))
        return complain(EXIT_WRONG_CALL,
                        "the checkpoint is at t = %.15g, after %lld steps, which is past the end; "
                        "--t-end and --steps count from the start of the first run",
                        t, steps);
    remove_stale_drafts(job->given.checkpoint);
    remove_stale_drafts(job->given.output);
    job->checkpointed_step =
        job->given.checkpoint && strcmp(job->given.checkpoint, job->given.restart) == 0 ? steps
                                                                                        : UNSET;
    return 0;
}

/* The log goes to disk first, so that no checkpoint is ahead of it. */
int save_checkpoint(run *job) {
    const model *m = &job->problem;
    checkpoint *saved = &job->to_save;
    io_error error;
    if (!job->given.checkpoint || job->checkpointed_step == imex_count(job->rk, IMEX_STEPS))
        return 0;
    list_lasting_options(&job->given, saved);
    CHECK(check_library(job, imex_save_progress(job->rk, saved->progress, &saved->progress_count)));
    if (m->gpu)
        CHECK(check_model(m->gpu->copy(m->field, m->state, model_values(m))));
    if (!log_sync(&job->diagnostics, &error) ||
        !checkpoint_write(job->given.checkpoint, saved, m->field, model_values(m), &error))
        return complain(EXIT_FAILED_RUN, "%s", error.message);
    job->checkpointed_step = imex_count(job->rk, IMEX_STEPS);
    return 0;
}
