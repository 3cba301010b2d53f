/* A log's rows as numbers. */
#ifndef IMEXRK_IO_LOG_ROWS_H
#define IMEXRK_IO_LOG_ROWS_H

#include "io/log_file.h"

enum { LOG_TIME, LOG_STEP, LOG_LAST_STEP, LOG_COMMON_COLUMNS };
enum { LOG_LINE_BYTES = 32 * LOG_COLUMNS };

/* Fills in the columns that every log has. */
static inline void log_begin_row(const imex_integrator *rk, double *row) {
    row[LOG_TIME] = imex_time(rk);
    row[LOG_STEP] = (double)imex_count(rk, IMEX_STEPS);
    row[LOG_LAST_STEP] = imex_read(rk, IMEX_LAST_STEP);
}

/* Returns the length of the line. */
int log_format_row(const csv_log *file, const double *row, char line[LOG_LINE_BYTES]);

/* False unless the text starts with a whole row. */
bool log_parse_row(const csv_log *file, const char *text, double row[LOG_COLUMNS]);

/* The largest difference between the states' columns, over their largest value. */
double log_row_distance(const csv_log *file, const double *one, const double *other);

#endif
