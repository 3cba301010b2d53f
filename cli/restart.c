#include "cli/restart.h"

#include <string.h>
#include <sys/stat.h>

enum {
    PROGRESS_TIME = 1,
    PROGRESS_STEPS = 16
}; /* places in the progress record: docs/formats.md */

/* Tolerances of zero leave out all that went with the saved ones. The step that was saved with them
 * was only a first step. */
static void drop_error_control(options *given, options *saved) {
    const double rtol = given->rtol != UNSET ? given->rtol : saved->rtol;
    const double atol = given->atol != UNSET ? given->atol : saved->atol;
    if (rtol > 0 || atol > 0 || (rtol == UNSET && atol == UNSET))
        return;
    if (saved->rtol != UNSET || saved->atol != UNSET) {
        saved->dt = UNSET;
        if (saved->cfl == UNSET)
            saved->dt_min = saved->dt_max = UNSET;
    }
    given->rtol = given->atol = saved->rtol = saved->atol = UNSET;
    saved->norm = saved->controller = saved->species_atol = saved->nonnegative = NULL;
    saved->no_reject = false;
}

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
    job->restarted = saved;
    job->files.ties = stored->ties;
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
    drop_error_control(given, &saved);
    inherit_options(given, &saved);
    return 0;
}

double starting_time(const run *job) {
    return job->from_restart.progress[PROGRESS_TIME];
}

/* The record has not been checked yet. */
int64_t starting_step(const run *job) {
    const double steps = job->from_restart.progress[PROGRESS_STEPS];
    return steps >= 0 && steps <= 0x1p53 ? (int64_t)steps : 0;
}

static checkpoint_array state_array(const run *job) {
    return (checkpoint_array){"state", job->state->host, job->state->stored, job->state->total};
}

static int read_arrays(run *job) {
    const checkpoint_array state = state_array(job);
    io_error error;
    if (!checkpoint_read_array(job->ranks, job->given.restart, &state, &error) ||
        (job->kept.name &&
         !checkpoint_read_array(job->ranks, job->given.restart, &job->kept, &error)))
        return complain(EXIT_WRONG_CALL, "%s", error.message);
    return 0;
}

static bool is_newer(const char *one, const char *other) {
    struct stat first, second;
    return stat(one, &first) == 0 && stat(other, &second) == 0 &&
           (first.st_mtim.tv_sec != second.st_mtim.tv_sec
                ? first.st_mtim.tv_sec > second.st_mtim.tv_sec
                : first.st_mtim.tv_nsec > second.st_mtim.tv_nsec);
}

/* A name that was only inherited is no order to replace what has been put there since, nor the
 * checkpoint of a coarser grid. */
static void protect_inherited_names(run *job) {
    const options *given = &job->given, *saved = &job->restarted;
    job->files.replaces_own_checkpoint =
        given->checkpoint && !given->refine && path_is_same_file(given->checkpoint, given->restart);
    job->files.earlier.checkpoint.is_kept =
        !job->files.replaces_own_checkpoint && given->checkpoint == saved->checkpoint;
    job->files.earlier.field.is_kept =
        given->output && given->output == saved->output && is_newer(given->output, given->restart);
}

int load_checkpoint(run *job) {
    const checkpoint *stored = &job->from_restart;
    io_error error;
    CHECK(job->given.refine ? job->family->refine_state(job) : read_arrays(job));
    CHECK(check_file(
        records_check_unchanged(&job->files, job->given.restart, stored, &job->to_save, &error),
        EXIT_WRONG_CALL, &error));
    CHECK(check_model(state_send(job->state)));
    CHECK(check_library(job->rk,
                        imex_restore_progress(job->rk, stored->progress, stored->progress_count)));
    const double t = imex_time(job->rk);
    const long long steps = imex_count(job->rk, IMEX_STEPS);
    if ((job->given.t_end != UNSET && job->given.t_end < t * (1 - 1e-15)) ||
        (job->given.steps != UNSET && job->given.steps < steps))
        return complain(EXIT_WRONG_CALL,
                        "the checkpoint is at t = %.15g, after %lld steps, which is past the end; "
                        "--t-end and --steps count from the start of the first run",
                        t, steps);
    protect_inherited_names(job);
    if (!job->given.refine && job->given.checkpoint &&
        strcmp(job->given.checkpoint, job->given.restart) == 0)
        job->checkpointed_step = steps;
    return 0;
}

int save_checkpoint(run *job) {
    checkpoint_array arrays[CHECKPOINT_ARRAYS + 1] = {state_array(job), job->kept};
    if (job->ranks->own > 0) /* every rank has all of it */
        arrays[1].own.count = 0;
    checkpoint *saved = &job->to_save;
    io_error error;
    if (!job->given.checkpoint || job->checkpointed_step == imex_count(job->rk, IMEX_STEPS))
        return 0;
    list_lasting_options(&job->given, saved);
    CHECK(check_library(job->rk,
                        imex_save_progress(job->rk, saved->progress, &saved->progress_count)));
    CHECK(check_model(state_fetch(job->state)));
    CHECK(check_file(records_save_checkpoint(&job->files, job->given.checkpoint, imex_time(job->rk),
                                             saved, arrays, &error),
                     EXIT_FAILED_RUN, &error));
    job->checkpointed_step = imex_count(job->rk, IMEX_STEPS);
    return 0;
}
