#include "io/log_rows.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static int count_columns(const csv_log *file) {
    int columns = 1;
    for (const char *next = file->header; *next; next++)
        columns += *next == ',';
    return columns;
}

int log_format_row(const csv_log *file, const double *row, char line[LOG_LINE_BYTES]) {
    int used = 0;
    for (int k = 0, columns = count_columns(file); k < columns; k++)
        used += snprintf(line + used, (size_t)(LOG_LINE_BYTES - used), "%.17g%c", row[k],
                         k + 1 < columns ? ',' : '\n');
    return used;
}

bool log_parse_row(const csv_log *file, const char *text, double row[LOG_COLUMNS]) {
    for (int k = 0, columns = count_columns(file); k < columns; k++) {
        char *end;
        row[k] = strtod(text, &end);
        if (end == text || *end != (k + 1 < columns ? ',' : '\n'))
            return false;
        text = end + 1;
    }
    return true;
}

double log_row_distance(const csv_log *file, const double *one, const double *other) {
    double gap = 0, size = DBL_MIN;
    for (int k = file->first_state_column; k < count_columns(file); k++) {
        gap = fmax(gap, fabs(one[k] - other[k]));
        size = fmax(size, fmax(fabs(one[k]), fabs(other[k])));
    }
    return gap / size;
}
