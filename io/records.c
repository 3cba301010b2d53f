#include "io/records.h"

#include "io/log.h"
#include "io/series.h"

#include <stdarg.h>
#include <string.h>

void records_notify(const records *files, const char *format, ...) {
    char text[3 * PATH_MAX];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    files->notify(files->user, text);
}

bool records_claim(records *files, const char *path, io_error *error) {
    return all_succeed(files->ranks,
                       files->ranks->own > 0 || !path || claim_take(&files->claims, path, error),
                       error);
}

bool records_check_claims(const records *files, io_error *error) {
    return all_succeed(files->ranks, claims_are_held(files->claims, error), error);
}

/* The XDMF is left alone for as long as the series is. */
bool records_add_snapshot(records *files, double t, io_error *error) {
    if (!records_check_claims(files, error) || !series_append(&files->snapshots, t, error))
        return false;
    files->xdmf.sets_aside = records_replaced_series(files);
    return all_succeed(files->ranks,
                       !records_write_xdmf(files) || !files->snapshots.has_changed ||
                           xdmf_extend(&files->xdmf, &files->snapshots, error),
                       error);
}

bool records_add_row(records *files, const double *row, io_error *error) {
    return all_succeed(files->ranks,
                       claims_are_held(files->claims, error) && log_append(&files->log, row, error),
                       error);
}

/* The log goes to disk first, so that no checkpoint is ahead of it. */
bool records_save_checkpoint(records *files, const char *path, double t, checkpoint *saved,
                             const checkpoint_array *arrays, io_error *error) {
    if (!all_succeed(files->ranks,
                     claims_are_held(files->claims, error) &&
                         log_sync(&files->log, &files->ties.log, error),
                     error))
        return false;
    series_mark(&files->snapshots, t, &files->ties.series);
    saved->ties = files->ties;
    if (!files->earlier.checkpoint.target[0])
        files->earlier.checkpoint.is_hidden = files->replaces_own_checkpoint;
    return checkpoint_write(files->ranks, path, saved, arrays, &files->earlier.checkpoint, error);
}

bool records_check_unchanged(const records *files, const char *path, const checkpoint *first,
                             checkpoint *again, io_error *error) {
    return all_succeed(
        files->ranks,
        checkpoint_read(path, again, error) &&
            ((strcmp(again->ties.run, first->ties.run) == 0 &&
              memcmp((const char *)again->progress, (const char *)first->progress,
                     sizeof first->progress) == 0) ||
             io_fail(error, "the checkpoint '%s' changed while it was read; try again", path)),
        error);
}
