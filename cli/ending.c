/* What becomes of a call's files, and of those that they replaced, by how the call ends. Only a
 * complete run destroys anything. */
#include "cli/cli.h"

#include <unistd.h>

typedef enum { FAILED, STOPPED, COMPLETE } ending;

bool series_was_replaced(const run *job) {
    return earlier_is_held(&job->snapshots.past.earlier) ||
           earlier_is_held(&job->earlier.displaced_series);
}

static void say_where_kept(earlier_file *earlier) {
    earlier_reveal(earlier);
    if (earlier_is_held(earlier))
        complain(0, "the earlier '%s' is kept as '%s'", earlier->target, earlier->name);
}

static void settle(earlier_file *earlier, ending how, const char *contents) {
    char failed[PATH_MAX];
    if (!earlier_is_held(earlier))
        return;
    if (how == COMPLETE && !earlier->is_kept)
        earlier_drop(earlier);
    if (how == FAILED && earlier_put_back(earlier, failed))
        complain(0, "the earlier '%s' is kept; this run's %s in '%s'", earlier->target, contents,
                 failed);
    say_where_kept(earlier);
}

/* The newest checkpoint stays at its name, as that is the one to restart. */
static void settle_checkpoint(earlier_file *earlier, ending how, bool was_restarted) {
    if ((how == COMPLETE && !earlier->is_kept) || (how == STOPPED && was_restarted))
        earlier_drop(earlier);
    say_where_kept(earlier);
}

/* It goes with its series, and this call's own can be made again. */
static void settle_xdmf(run *job, ending how) {
    earlier_file *earlier = &job->xdmf.earlier;
    if (how == FAILED && earlier_is_held(earlier))
        earlier_put_back(earlier, NULL);
    else if (how == FAILED && earlier->target[0])
        unlink(earlier->target);
    else if (how == COMPLETE && !job->snapshots.past.earlier.is_kept &&
             !earlier_is_held(&job->earlier.displaced_series))
        earlier_drop(earlier);
}

/* The XDMF comes first, as the series is not to be cut unless all else has worked. */
static bool close_series(run *job, ending how, io_error *error) {
    series *snapshots = &job->snapshots;
    const series_extent *extent = &snapshots->extent;
    io_error ignored;
    job->xdmf.sets_aside = series_was_replaced(job);
    const bool is_described =
        !writes_xdmf(job) || !snapshots->is_open || !(how == COMPLETE || snapshots->has_changed) ||
        xdmf_rewrite(&job->xdmf, snapshots, how == COMPLETE ? extent->count : extent->held, error);
    xdmf_close(&job->xdmf);
    return series_close(snapshots, how == COMPLETE && is_described,
                        is_described ? error : &ignored) &&
           is_described;
}

static int close_files(run *job, ending how) {
    io_error error;
    const bool is_closed =
        close_series(job, how, &error) && (how != COMPLETE || log_cut(&job->diagnostics, &error));
    log_close(&job->diagnostics);
    return how == FAILED ? 0 : check_file(is_closed, EXIT_FAILED_RUN, &error);
}

static int prepare_to_close(run *job, bool is_complete) {
    io_error error;
    CHECK(check_claims(job));
    return check_file(!is_complete || !writes_series(job) || series_cut(&job->snapshots, &error),
                      EXIT_FAILED_RUN, &error);
}

int close_records(run *job, int status, bool is_complete) {
    if (status == 0)
        status = agree(prepare_to_close(job, is_complete));
    if (status == 0)
        status = agree(close_files(job, is_complete ? COMPLETE : STOPPED));
    /* Files that another run has taken over are no longer ours to touch. */
    const bool holds_files = claims_are_held(job->claims, &(io_error){""});
    if (status != 0 && holds_files)
        close_files(job, FAILED);
    const ending how = !holds_files  ? STOPPED
                       : status != 0 ? FAILED
                       : is_complete ? COMPLETE
                                     : STOPPED;
    settle_xdmf(job, how);
    settle(&job->snapshots.past.earlier, how, "snapshots are");
    settle(&job->earlier.displaced_series, how, "snapshots are");
    settle(&job->diagnostics.past.earlier, how, "rows are");
    settle(&job->earlier.displaced_log, how, "rows are");
    settle(&job->earlier.field, how, "field is");
    settle_checkpoint(&job->earlier.checkpoint, how, status == 0 && replaces_own_checkpoint(job));
    return status;
}
