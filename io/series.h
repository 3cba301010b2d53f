/* A time series in one HDF5 file, which is whole at every moment. See docs/formats.md.
 * The functions are collective. */
#ifndef IMEXRK_IO_SERIES_H
#define IMEXRK_IO_SERIES_H

#include "io/source.h"

enum { SERIES_MOST_SNAPSHOTS = 1 << 17, SERIES_FACTS = 12, SERIES_TABLES = 20, TABLE_AXES = 2 };

/* An attribute: its text, or if that is NULL its number. */
typedef struct {
    const char *name, *text;
    double number;
    bool may_change; /* on a restart */
} series_fact;

/* A small array that each snapshot overwrites. Its axes are numbered as the field's, and then on
 * through the series' own. */
typedef struct {
    const char *name;
    const double *values;
    int rank, axes[TABLE_AXES];
} series_table;

/* Set the members above `is_open`. Each list ends at its first NULL name. */
typedef struct {
    const char *path;
    field_source field;
    series_fact facts[SERIES_FACTS + 1];
    series_table tables[SERIES_TABLES + 1];
    field_grid table_axes[TABLE_AXES + 1];

    bool is_open; /* on the first rank */
    int descriptor;
    int64_t count;
    double last_time;
} series;

/* Opens an existing series of this problem and grid, and drops the snapshots after time t. */
bool series_resume(series *file, double t, io_error *error);

/* Adds the field as it is now. The first snapshot replaces the file, unless it was resumed. */
bool series_append(series *file, double t, io_error *error);

void series_close(series *file);

#endif
