/* Where the arrays of a series lie in its file, and the HDF5 header that says so. */
#ifndef IMEXRK_IO_SERIES_LAYOUT_H
#define IMEXRK_IO_SERIES_LAYOUT_H

#include "io/series.h"

enum {
    SERIES_MOST_HEADER_BYTES = 1 << 16,
    SERIES_ARRAYS = SOURCE_AXES + TABLE_AXES + SERIES_TABLES + 2
};

typedef struct {
    const char *name;
    const field_grid *axis; /* if it is one */
    const double *values;   /* if it is a table */
    int rank;
    int axes[SOURCE_AXES + 1]; /* their places in the list */
    int64_t offset, bytes;     /* for u, of one snapshot */
} series_array;

/* The axes, the tables, t and u, in the order of the file. The header is all that comes before. */
typedef struct {
    int count;
    series_array arrays[SERIES_ARRAYS];
} series_layout;

series_layout series_lay_out(const series *file);

static inline const series_array *series_times(const series_layout *layout) {
    return &layout->arrays[layout->count - 2];
}

static inline const series_array *series_field(const series_layout *layout) {
    return &layout->arrays[layout->count - 1];
}

/* Has libhdf5 make a sparse file with this layout and so many snapshots. */
bool series_draft(const series *file, const char *draft, int64_t snapshots);

/* The number of snapshots, or 0 unless the file is a series that this run could have written. */
int64_t series_count_snapshots(const series *file);

#endif
