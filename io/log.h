/* A CSV file that gains a row at a time. Its first columns are the time and the step. Only the
 * first rank touches it, and only log_examine is collective. */
#ifndef IMEXRK_IO_LOG_H
#define IMEXRK_IO_LOG_H

#include "io/lineage.h"

#include <stdio.h>

enum { LOG_COLUMNS = 16 };

/* Set the members above `is_open`. */
typedef struct {
    const char *path, *header; /* the header ends in a newline */
    int first_state_column;    /* from here on, a row depends on the state alone */

    FILE *stream; /* if the path leads to standard output or error, which is only added to */
    bool is_open;
    int descriptor;
    int64_t bytes, held; /* this run's so far, and those in the file */
    uint64_t checksum;   /* of this run's */
    double last_time;    /* -INFINITY before the first row */
    continuation past;
} csv_log;

/* Whether the file `name` could be continued from here, and if not, why. Changes no file. `row` is
 * that of the present state, or NULL if there is none to compare. */
kinship log_examine(csv_log *file, const char *name, const restart_point *from, const double *row,
                    io_error *objection);

/* Begins with the file that was examined last, which must now be at the path; or with a new one. */
bool log_resume(csv_log *file, io_error *error);
bool log_create(csv_log *file, io_error *error);

/* The row has a number for each name in the header. */
bool log_append(csv_log *file, const double *row, io_error *error);

/* Brings the rows to disk, and updates the mark if the log is known to be this run's. */
bool log_sync(const csv_log *file, record_mark *mark, io_error *error);

/* Ends the log with this run's last row. If earlier calls went further, their file is kept beside
 * it. */
bool log_cut(csv_log *file, io_error *error);
void log_close(csv_log *file);

#endif
