#include "cli/check_files.h"

#include "cli/restart.h"
#include "io/h5_files.h"

#include <math.h>

enum { OUTPUT, XDMF, LOG, CHECKPOINT, WRITTEN_FILES, RESTART = WRITTEN_FILES, INIT, CONFIG, FILES };

typedef struct {
    const char *paths[FILES]; /* NULL where there is none */
    char xdmf[PATH_MAX];
} file_list;

static bool writes_xdmf(const run *job) {
    return job->ranks->own == 0 && writes_series(job) && job->family->has_xdmf;
}

static int list_files(const run *job, file_list *files) {
    const options *given = &job->given;
    io_error error;
    *files =
        (file_list){{[OUTPUT] = given->output,
                     [XDMF] = writes_xdmf(job) ? files->xdmf : NULL,
                     [LOG] = given->log && !path_standard_stream(given->log) ? given->log : NULL,
                     [CHECKPOINT] = given->checkpoint,
                     [RESTART] = given->restart,
                     [INIT] = given->restart ? NULL : given->init,
                     [CONFIG] = given->config}};
    return check_file(!writes_xdmf(job) || xdmf_name(given->output, files->xdmf, &error),
                      EXIT_WRONG_CALL, &error);
}

/* Until the end, if no step is longer than dt. Steps land on the output times. */
static double snapshots_to_come(const run *job, double dt) {
    const options *given = &job->given;
    const double every = given->output_every, t = starting_time(job);
    const double by_time = ceil(given->t_end / every - 1e-9) - floor(t / every + 1e-9);
    const double by_steps =
        ceil((double)(given->steps - starting_step(job)) / fmax(1, ceil(every / dt - 1e-9)));
    return fmin(given->t_end == UNSET ? INFINITY : by_time,
                given->steps == UNSET ? INFINITY : by_steps);
}

static double usual_step(const run *job) {
    const double dt = job->given.dt != UNSET ? job->given.dt : job->default_step;
    return job->given.dt_max != UNSET ? fmin(dt, job->given.dt_max) : dt;
}

static bool overflows_series(const run *job, int64_t held, double dt) {
    return job->given.output_every != UNSET &&
           fmax((double)held, 1) + snapshots_to_come(job, dt) > SERIES_MOST_SNAPSHOTS;
}

/* Steps that vary are not known beforehand. The run is then refused only if steps of a hundredth of
 * the usual one would still make too many snapshots. */
int check_snapshot_count(const run *job, int64_t held) {
    const double dt =
        job->steps_are_fixed ? job->given.dt : fmax(usual_step(job) / 100, job->given.dt_min);
    if (!overflows_series(job, held, dt))
        return 0;
    return complain(EXIT_WRONG_CALL,
                    "--output-every %g makes over %d snapshots, the most that a series holds%s",
                    job->given.output_every, SERIES_MOST_SNAPSHOTS,
                    held > 0 ? "; name another --output" : "");
}

static int check_intervals(const run *job) {
    const options *given = &job->given;
    if (given->output_every != UNSET && !writes_series(job))
        return complain(EXIT_WRONG_CALL, "--output-every needs an --output that ends in .h5");
    if (given->checkpoint_every != UNSET && !given->checkpoint)
        return complain(EXIT_WRONG_CALL, "--checkpoint-every needs --checkpoint");
    if (given->log_every != UNSET && !given->log)
        return complain(EXIT_WRONG_CALL, "--log-every needs --log");
    const bool continues = given->restart && writes_series(job) &&
                           given->output == job->restarted.output && path_is_taken(given->output);
    const int64_t held = continues ? (int64_t)(job->files.ties.series.length % INT32_MAX) : 0;
    CHECK(check_snapshot_count(job, held));
    if (overflows_series(job, held, usual_step(job)))
        complain(0,
                 "warning: with steps of about %g, the series will be full before the end; the run "
                 "then fails, after saving any --checkpoint",
                 usual_step(job));
    return 0;
}

static int check_writable(const run *job, const file_list *files, int written) {
    static const char *const names[FILES] = {
        "--output", "the XDMF file", "--log", "--checkpoint", "--restart", "--init", "--config"};
    const char *path = files->paths[written];
    const bool is_hdf5 = written == CHECKPOINT || (written == OUTPUT && writes_series(job));
    io_error error;
    if ((is_hdf5 && !h5_can_handle(path, &error)) || !can_replace(path, &error))
        return complain(EXIT_WRONG_CALL, "%s", error.message);
    for (int other = written + 1; other < FILES; other++) {
        const bool is_update =
            (written == CHECKPOINT && other == RESTART) || (written == OUTPUT && other == INIT);
        if (!is_update && files->paths[other] && path_is_same_file(path, files->paths[other]))
            return complain(EXIT_WRONG_CALL, "%s and %s name the same file, '%s'", names[written],
                            names[other], path);
    }
    return 0;
}

int check_files(const run *job) {
    const char *output = job->given.output;
    file_list files;
    CHECK(check_intervals(job));
    if (output && !has_extension(output, ".npy") && !has_extension(output, ".csv") &&
        !writes_series(job))
        return complain(EXIT_WRONG_CALL,
                        "cannot write '%s': the name must end in .npy, .csv or .h5", output);
    CHECK(list_files(job, &files));
    for (int written = 0; written < WRITTEN_FILES; written++)
        CHECK(job->ranks->own == 0 && files.paths[written] ? check_writable(job, &files, written)
                                                           : 0);
    return 0;
}

int claim_files(run *job) {
    file_list files;
    io_error error;
    CHECK(list_files(job, &files));
    for (int written = 0; written < WRITTEN_FILES; written++)
        CHECK(check_file(records_claim(&job->files, files.paths[written], &error), EXIT_WRONG_CALL,
                         &error));
    return 0;
}
