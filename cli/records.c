#include "cli/records.h"

#include "cli/check_files.h"
#include "cli/restart.h"
#include "io/ending.h"
#include "io/opening.h"

#include <math.h>
#include <string.h>

/* The first multiple of --output-every that is later than now by more than round-off. */
double next_output_time(const run *job) {
    const double every = job->given.output_every;
    return every == UNSET ? INFINITY : every * (floor(imex_time(job->rk) / every + 1e-9) + 1);
}

static bool snapshot_is_due(const run *job) {
    const double every = job->given.output_every, t = imex_time(job->rk);
    return job->files.snapshots.extent.count == 0 ||
           (every != UNSET && t == every * round(t / every));
}

bool log_is_due(const run *job) {
    const int64_t every = job->given.log_every == UNSET ? 1 : job->given.log_every;
    return job->given.log && imex_count(job->rk, IMEX_STEPS) % every == 0;
}

/* After the family's `view`. */
static int find_log_row(run *job, double row[LOG_COLUMNS]) {
    log_begin_row(job->rk, row);
    return job->family->find_log_row(job, row + LOG_COMMON_COLUMNS);
}

static bool is_saved_name(const char *given, const char *saved) {
    return given && saved && strcmp(given, saved) == 0;
}

static bool keeps_steps(const options *given, const options *saved) {
    return given->restart && !given->refine && is_saved_name(given->scheme, saved->scheme) &&
           given->implicit == saved->implicit && given->dt == saved->dt &&
           given->rtol == saved->rtol && given->atol == saved->atol && given->cfl == saved->cfl &&
           given->dt_max == saved->dt_max;
}

static int find_own_files(run *job, records_search *search) {
    const options *given = &job->given, *saved = &job->restarted;
    double row[LOG_COLUMNS] = {0};
    io_error error;
    search->series.from = search->log.from =
        (restart_point){&job->files.ties, imex_time(job->rk), imex_count(job->rk, IMEX_STEPS)};
    if (is_saved_name(given->output, saved->output))
        search->series.from.interval = fmax(saved->output_every, 0);
    if (is_saved_name(given->log, saved->log))
        search->log.from.interval = fmax((double)saved->log_every, 1);
    if (job->family->view)
        CHECK(job->family->view(job));
    if (given->log)
        CHECK(find_log_row(job, row));
    search->row = given->refine ? NULL : row;
    const bool are_found = records_find(&job->files, search, &error);
    search->row = NULL;
    return check_file(are_found, EXIT_WRONG_CALL, &error);
}

int open_records(run *job) {
    const options *given = &job->given;
    records *files = &job->files;
    records_search search = {0};
    io_error error;
    files->log.first_state_column = LOG_COMMON_COLUMNS;
    job->family->lay_out_records(job);
    files->has_xdmf = job->family->has_xdmf;
    files->snapshots.path = writes_series(job) ? given->output : NULL;
    files->log.path = given->log;
    files->snapshots.past.has_same_steps = files->log.past.has_same_steps =
        keeps_steps(given, &job->restarted);
    records_bind(files);
    if (given->restart && (writes_series(job) || given->log))
        CHECK(find_own_files(job, &search));
    CHECK(check_snapshot_count(job, search.series.is_found ? files->snapshots.extent.count : 0));
    return check_file(records_open(files, &search, &error), EXIT_WRONG_CALL, &error);
}

/* Nothing is written twice for one time, as it otherwise would be after a restart. */
int write_records(run *job, bool at_end) {
    const double t = imex_time(job->rk);
    const bool snapshot = writes_series(job) && (at_end || snapshot_is_due(job)) &&
                          t > job->files.snapshots.extent.last_time;
    const bool row = job->given.log && (at_end || log_is_due(job)) && t > job->files.log.last_time;
    const bool field = at_end && job->given.output && !writes_series(job);
    if (!snapshot && !row && !field)
        return 0;
    double numbers[LOG_COLUMNS] = {0};
    io_error error;
    if (job->family->view)
        CHECK(job->family->view(job));
    if (row)
        CHECK(find_log_row(job, numbers));
    if (snapshot && job->files.snapshots.extent.count == SERIES_MOST_SNAPSHOTS)
        CHECK(save_checkpoint(job)); /* so that the run can go on in another series */
    records *files = &job->files;
    const bool is_written =
        (!snapshot || records_add_snapshot(files, t, &error)) &&
        (!field || (records_check_claims(files, &error) &&
                    source_write(job->ranks, job->given.output, &files->snapshots.field,
                                 &files->earlier.field, &error))) &&
        (!row || records_add_row(files, numbers, &error));
    return check_file(is_written, EXIT_FAILED_RUN, &error);
}

int close_records(run *job, int status, bool is_complete) {
    io_error error;
    const ending how = status != 0 ? RUN_FAILED : is_complete ? RUN_COMPLETE : RUN_STOPPED;
    return records_close(&job->files, how, &error) ? status
                                                   : complain(EXIT_FAILED_RUN, "%s", error.message);
}
