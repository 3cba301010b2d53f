/* A log's rows as numbers. */
#ifndef IMEXRK_IO_LOG_ROWS_H
#define IMEXRK_IO_LOG_ROWS_H

#include "io/log.h"

enum { LOG_TIME, LOG_STEP };
enum { LOG_LINE_BYTES = 32 * LOG_COLUMNS };

/* Returns the length of the line. */
int log_format_row(const csv_log *file, const double *row, char line[LOG_LINE_BYTES]);

/* False unless the text starts with a whole row. */
bool log_parse_row(const csv_log *file, const char *text, double row[LOG_COLUMNS]);

/* The largest difference between the states' columns, over their largest value. */
double log_row_distance(const csv_log *file, const double *one, const double *other);

#endif
