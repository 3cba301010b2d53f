/* A time series in one HDF5 file, which is whole at every moment. See docs/formats.md. */
#ifndef IMEXRK_IO_SERIES_H
#define IMEXRK_IO_SERIES_H

#include "io/field.h"

enum { SERIES_MOST_SNAPSHOTS = 1 << 17 };

typedef struct {
    const char *problem, *equation, *space, *scheme;
    double length, nu;
} series_description;

/* Set the first three members and zero the rest. */
typedef struct {
    const char *path;
    field_grid grid;
    series_description about;

    bool is_open;
    int descriptor;
    int64_t count;
    double last_time;
} series;

/* Opens an existing series of this problem and grid, and drops the snapshots after time t. */
bool series_resume(series *file, double t, io_error *error);

/* The first snapshot of a series that is not open replaces the file. */
bool series_append(series *file, double t, const double *u, io_error *error);

void series_close(series *file);

#endif
