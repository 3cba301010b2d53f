/* A CSV file that gains a row at a time. Its first column is the time. Only the first rank writes
 * it. */
#ifndef IMEXRK_IO_LOG_H
#define IMEXRK_IO_LOG_H

#include "io/error.h"

#include <stdio.h>

/* Set the path and the header, which ends in a newline. */
typedef struct {
    const char *path, *header;
    FILE *stream;
    double last_time; /* -INFINITY before the first row */
} csv_log;

bool log_create(csv_log *file, io_error *error);

/* Collective. Opens an existing log, and drops the rows after time t and any that is incomplete. */
bool log_resume(csv_log *file, double t, io_error *error);

/* The row has a number for each name in the header. */
bool log_append(csv_log *file, const double *row, io_error *error);
bool log_sync(const csv_log *file, io_error *error);
void log_close(csv_log *file);

#endif
