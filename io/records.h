/* All the files of a run: its series, log and checkpoints, tied together and kept safe. The
 * functions are collective, and give every rank the same result. */
#ifndef IMEXRK_IO_RECORDS_H
#define IMEXRK_IO_RECORDS_H

#include "io/checkpoint.h"
#include "io/claim.h"
#include "io/log_file.h"
#include "io/xdmf.h"

/* Set the members above `claims`, and zero the rest. A series or log with no path is not written.
 */
typedef struct {
    const imex_ranks *ranks;
    void (*notify)(void *user,
                   const char *text); /* reports what is no failure, on the first rank at least */
    void *user;
    const char *series_option, *log_option; /* how the user names them, for messages */
    series snapshots;
    bool has_xdmf; /* an XDMF file is written beside the series */
    csv_log log;
    bool replaces_own_checkpoint; /* the one that this call restarted from */

    claim *claims;
    lineage ties;
    xdmf_file xdmf;
    struct {
        earlier_file field, checkpoint;
        earlier_file displaced_series, displaced_log; /* by this run's own, from another name */
    } earlier;
} records;

/* Not collective. */
__attribute__((format(printf, 2, 3))) void records_notify(const records *files, const char *format,
                                                          ...);

static inline bool records_write_xdmf(const records *files) {
    return files->ranks->own == 0 && files->snapshots.path && files->has_xdmf;
}

static inline bool records_replaced_series(const records *files) {
    return earlier_is_held(&files->snapshots.past.earlier) ||
           earlier_is_held(&files->earlier.displaced_series);
}

/* Takes the sole right to write a file; and checks that no such right has been lost. */
bool records_claim(records *files, const char *path, io_error *error);
bool records_check_claims(const records *files, io_error *error);

/* The series' field as it is now, and a row of the log. */
bool records_add_snapshot(records *files, double t, io_error *error);
bool records_add_row(records *files, const double *row, io_error *error);

/* `saved` has the options and the progress at time t, and gains the ties. */
bool records_save_checkpoint(records *files, const char *path, double t, checkpoint *saved,
                             const checkpoint_array *arrays, io_error *error);

/* A checkpoint's parts are read one after another, and a run that is still going may replace it
 * meanwhile. This reads its start `again`, after the rest, and compares that with the `first`. */
bool records_check_unchanged(const records *files, const char *path, const checkpoint *first,
                             checkpoint *again, io_error *error);

#endif
