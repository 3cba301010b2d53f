/* What a run writes of its solution: the series, the log and the final field. */
#include "cli/cli.h"
#include "io/xdmf.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool writes_series(const run *job) {
    return job->given.output && has_extension(job->given.output, ".h5");
}

static bool exists(const char *path) {
    return access(path, F_OK) == 0;
}

static bool exists_for_first_rank(const char *path) {
    return ranks_first_with(ranks.own == 0 && exists(path)) == 0;
}

/* Finds a free name beside the series, or beside the file that it links to. */
static bool name_beside(const char *path, const char *ending, char name[PATH_MAX + 16]) {
    char target[PATH_MAX];
    if (!realpath(path, target))
        return false;
    snprintf(name, PATH_MAX + 16, "%s.%s", target, ending);
    for (int copy = 2; exists(name) && copy < 1000; copy++)
        snprintf(name, PATH_MAX + 16, "%s.%s%d", target, ending, copy);
    return !exists(name);
}

/* A series is written as the run goes, so an earlier one gets a second name until the run has
 * succeeded. Where links are not supported it is moved. */
static int set_aside_series(run *job) {
    const char *path = job->given.output;
    char target[PATH_MAX];
    if (name_beside(path, "earlier", job->earlier_series) && realpath(path, target) &&
        (link(target, job->earlier_series) == 0 || rename(target, job->earlier_series) == 0))
        return 0;
    job->earlier_series[0] = '\0';
    return complain(EXIT_FAILED_RUN, "cannot set aside the earlier '%s': %s", path,
                    strerror(errno));
}

int open_records(run *job) {
    const options *given = &job->given;
    const double t = imex_time(job->rk);
    io_error error;
    job->family->lay_out_records(job);
    job->snapshots.path = given->output;
    job->snapshots.last_time = -INFINITY;
    job->diagnostics.path = given->log;
    if (writes_series(job) && exists_for_first_rank(given->output))
        CHECK(given->restart
                  ? check_file(series_resume(&job->snapshots, t, &error), EXIT_WRONG_CALL, &error)
              : ranks.own == 0 ? set_aside_series(job)
                               : 0);
    if (!given->log)
        return 0;
    return check_file(given->restart && exists_for_first_rank(given->log)
                          ? log_resume(&job->diagnostics, t, &error)
                          : log_create(&job->diagnostics, &error),
                      EXIT_WRONG_CALL, &error);
}

/* The first multiple of --output-every that is later than now by more than round-off. */
double next_output_time(const run *job) {
    const double every = job->given.output_every;
    return every == UNSET ? INFINITY : every * (floor(imex_time(job->rk) / every + 1e-9) + 1);
}

static bool snapshot_is_due(const run *job) {
    const double every = job->given.output_every, t = imex_time(job->rk);
    return job->snapshots.count == 0 || (every != UNSET && t == every * round(t / every));
}

bool log_is_due(const run *job) {
    const int64_t every = job->given.log_every == UNSET ? 1 : job->given.log_every;
    return job->given.log && imex_count(job->rk, IMEX_STEPS) % every == 0;
}

static bool has_xdmf(const run *job) {
    return ranks.own == 0 && job->snapshots.field.rank == XDMF_RANK;
}

/* Nothing is written twice for one time, as it otherwise would be after a restart. */
int write_records(run *job, bool at_end) {
    const double t = imex_time(job->rk);
    const bool snapshot =
        writes_series(job) && (at_end || snapshot_is_due(job)) && t > job->snapshots.last_time;
    const bool row =
        job->given.log && (at_end || log_is_due(job)) && t > job->diagnostics.last_time;
    const bool field = at_end && job->given.output && !writes_series(job);
    if (!snapshot && !row && !field)
        return 0;
    double numbers[LOG_COLUMNS] = {t, (double)imex_count(job->rk, IMEX_STEPS),
                                   imex_read(job->rk, IMEX_LAST_STEP)};
    io_error error;
    if (job->family->view)
        CHECK(job->family->view(job));
    if (row)
        CHECK(job->family->find_log_row(job, numbers + 3));
    const char *output = job->given.output;
    const bool is_written = (!snapshot || series_append(&job->snapshots, t, &error)) &&
                            (!field || source_write(output, &job->snapshots.field, &error)) &&
                            (!snapshot || !has_xdmf(job) || xdmf_write(output, &error)) &&
                            (!row || log_append(&job->diagnostics, numbers, &error));
    return check_file(is_written, EXIT_FAILED_RUN, &error);
}

void close_records(run *job, bool failed) {
    const char *path = job->given.output;
    char target[PATH_MAX], partial[PATH_MAX + 16];
    series_close(&job->snapshots);
    log_close(&job->diagnostics);
    if (!job->earlier_series[0])
        return;
    if (!failed || (job->snapshots.count == 0 && exists(path)))
        unlink(job->earlier_series);
    else if (realpath(path, target) && name_beside(path, "failed", partial) &&
             rename(target, partial) == 0 && rename(job->earlier_series, target) == 0)
        complain(0, "the earlier '%s' is kept; this run's snapshots are in '%s'", path, partial);
    else
        complain(0, "the earlier '%s' is kept as '%s'", path, job->earlier_series);
    if (failed && has_xdmf(job))
        xdmf_write(path, &(io_error){0});
}
