/* What a run writes of its solution as it goes: the series, the log and the final field. */
#include "cli/cli.h"

#include <math.h>

bool writes_series(const run *job) {
    return job->given.output && has_extension(job->given.output, ".h5");
}

bool writes_xdmf(const run *job) {
    return ranks.own == 0 && writes_series(job) && job->family->has_xdmf;
}

/* The first multiple of --output-every that is later than now by more than round-off. */
double next_output_time(const run *job) {
    const double every = job->given.output_every;
    return every == UNSET ? INFINITY : every * (floor(imex_time(job->rk) / every + 1e-9) + 1);
}

static bool snapshot_is_due(const run *job) {
    const double every = job->given.output_every, t = imex_time(job->rk);
    return job->snapshots.extent.count == 0 || (every != UNSET && t == every * round(t / every));
}

bool log_is_due(const run *job) {
    const int64_t every = job->given.log_every == UNSET ? 1 : job->given.log_every;
    return job->given.log && imex_count(job->rk, IMEX_STEPS) % every == 0;
}

int find_log_row(run *job, double row[LOG_COLUMNS]) {
    row[0] = imex_time(job->rk);
    row[1] = (double)imex_count(job->rk, IMEX_STEPS);
    row[2] = imex_read(job->rk, IMEX_LAST_STEP);
    return job->family->find_log_row(job, row + LOG_COMMON_COLUMNS);
}

/* The XDMF is left alone for as long as the series is. */
static bool add_snapshot(run *job, io_error *error) {
    const series *snapshots = &job->snapshots;
    if (!series_append(&job->snapshots, imex_time(job->rk), error))
        return false;
    job->xdmf.sets_aside = series_was_replaced(job);
    return !writes_xdmf(job) || !snapshots->has_changed ||
           xdmf_extend(&job->xdmf, snapshots, error);
}

/* Nothing is written twice for one time, as it otherwise would be after a restart. */
int write_records(run *job, bool at_end) {
    const double t = imex_time(job->rk);
    const bool snapshot = writes_series(job) && (at_end || snapshot_is_due(job)) &&
                          t > job->snapshots.extent.last_time;
    const bool row =
        job->given.log && (at_end || log_is_due(job)) && t > job->diagnostics.last_time;
    const bool field = at_end && job->given.output && !writes_series(job);
    if (!snapshot && !row && !field)
        return 0;
    double numbers[LOG_COLUMNS] = {0};
    io_error error;
    if (job->family->view)
        CHECK(job->family->view(job));
    if (row)
        CHECK(find_log_row(job, numbers));
    CHECK(check_claims(job));
    if (snapshot && job->snapshots.extent.count == SERIES_MOST_SNAPSHOTS)
        CHECK(save_checkpoint(job)); /* so that the run can go on in another series */
    const bool is_written = (!snapshot || add_snapshot(job, &error)) &&
                            (!field || source_write(job->given.output, &job->snapshots.field,
                                                    &job->earlier.field, &error)) &&
                            (!row || log_append(&job->diagnostics, numbers, &error));
    return check_file(is_written, EXIT_FAILED_RUN, &error);
}
