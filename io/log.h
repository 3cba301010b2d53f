/* A CSV file that gains a row at a time. Its first columns are the time and the step. Only the
 * first rank touches it. */
#ifndef IMEXRK_IO_LOG_H
#define IMEXRK_IO_LOG_H

#include "io/log_file.h"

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
