#include "io/ending.h"

#include "io/log.h"
#include "io/series.h"

#include <unistd.h>

static void say_where_kept(const records *files, earlier_file *earlier) {
    earlier_reveal(earlier);
    if (earlier_is_held(earlier))
        records_notify(files, "the earlier '%s' is kept as '%s'", earlier->target, earlier->name);
}

static void settle(const records *files, earlier_file *earlier, ending how, const char *contents) {
    char failed[PATH_MAX];
    if (!earlier_is_held(earlier))
        return;
    if (how == RUN_COMPLETE && !earlier->is_kept)
        earlier_drop(earlier);
    if (how == RUN_FAILED && earlier_put_back(earlier, failed))
        records_notify(files, "the earlier '%s' is kept; this run's %s in '%s'", earlier->target,
                       contents, failed);
    say_where_kept(files, earlier);
}

/* The newest checkpoint stays at its name, as that is the one to restart. The one that this call
 * restarted from is outdated by a stop too. */
static void settle_checkpoint(records *files, ending how, bool has_failed) {
    earlier_file *earlier = &files->earlier.checkpoint;
    if ((how == RUN_COMPLETE && !earlier->is_kept) ||
        (!has_failed && files->replaces_own_checkpoint))
        earlier_drop(earlier);
    say_where_kept(files, earlier);
}

/* It goes with its series, and this call's own can be made again. */
static void settle_xdmf(records *files, ending how) {
    earlier_file *earlier = &files->xdmf.earlier;
    if (how == RUN_FAILED && earlier_is_held(earlier))
        earlier_put_back(earlier, NULL);
    else if (how == RUN_FAILED && earlier->target[0])
        unlink(earlier->target);
    else if (how == RUN_COMPLETE && !files->snapshots.past.earlier.is_kept &&
             !earlier_is_held(&files->earlier.displaced_series))
        earlier_drop(earlier);
}

/* The XDMF comes first, as the series is not to be cut unless all else has worked. */
static bool close_series(records *files, ending how, io_error *error) {
    series *snapshots = &files->snapshots;
    const series_extent *extent = &snapshots->extent;
    io_error ignored;
    files->xdmf.sets_aside = records_replaced_series(files);
    const bool is_described =
        !records_write_xdmf(files) || !snapshots->is_open ||
        !(how == RUN_COMPLETE || snapshots->has_changed) ||
        xdmf_rewrite(&files->xdmf, snapshots, how == RUN_COMPLETE ? extent->count : extent->held,
                     error);
    xdmf_close(&files->xdmf);
    return series_close(snapshots, how == RUN_COMPLETE && is_described,
                        is_described ? error : &ignored) &&
           is_described;
}

static bool close_files(records *files, ending how, io_error *error) {
    const bool is_closed =
        close_series(files, how, error) && (how != RUN_COMPLETE || log_cut(&files->log, error));
    log_close(&files->log);
    return is_closed;
}

static bool close_together(records *files, ending how, io_error *error) {
    return records_check_claims(files, error) &&
           (how != RUN_COMPLETE || !files->snapshots.path ||
            series_cut(&files->snapshots, error)) &&
           all_succeed(files->ranks, close_files(files, how, error), error);
}

bool records_close(records *files, ending how, io_error *error) {
    const bool is_closed = how == RUN_FAILED || close_together(files, how, error);
    const bool has_failed = how == RUN_FAILED || !is_closed;
    /* Files that another run has taken over are no longer ours to touch. */
    const bool holds_files = claims_are_held(files->claims, &(io_error){""});
    if (has_failed && holds_files)
        close_files(files, RUN_FAILED, &(io_error){""});
    how = !holds_files ? RUN_STOPPED : has_failed ? RUN_FAILED : how;
    settle_xdmf(files, how);
    settle(files, &files->snapshots.past.earlier, how, "snapshots are");
    settle(files, &files->earlier.displaced_series, how, "snapshots are");
    settle(files, &files->log.past.earlier, how, "rows are");
    settle(files, &files->earlier.displaced_log, how, "rows are");
    settle(files, &files->earlier.field, how, "field is");
    settle_checkpoint(files, how, has_failed);
    return is_closed;
}
