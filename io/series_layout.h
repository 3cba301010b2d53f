/* Where the arrays of a series lie in its file, and the HDF5 header that says so. */
#ifndef IMEXRK_IO_SERIES_LAYOUT_H
#define IMEXRK_IO_SERIES_LAYOUT_H

#include "io/series_file.h"

enum { SERIES_SLOTS = 64, SERIES_ARRAYS = SOURCE_AXES + TABLE_AXES + SERIES_TABLES + 2 };

typedef struct {
    const char *name;
    const field_grid *axis; /* NULL unless the array is an axis */
    const double *values;   /* NULL unless the array is a table */
    int rank;
    int axes[SOURCE_AXES + 1]; /* the places of its axes in the list of arrays */
    int64_t offset, bytes;     /* for u, the bytes are those of one snapshot */
} series_array;

/* The axes, the tables, t and u, in the order of the file. Slots for headers come before. */
typedef struct {
    int64_t slot_bytes;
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

static inline int64_t series_time_offset(const series_layout *layout, int64_t snapshot) {
    return series_times(layout)->offset + (int64_t)sizeof(double) * snapshot;
}

static inline int64_t series_field_offset(const series_layout *layout, int64_t snapshot) {
    return series_field(layout)->offset + series_field(layout)->bytes * snapshot;
}

typedef struct {
    int slot;
    int64_t lead;      /* how far the file's declared end lies past its data */
    int64_t root, end; /* found: the address of the header's group, and where the header ends */
} header_place;

/* Has libhdf5 make a sparse file with this layout and the snapshots that the series holds. The
 * arrays are in its root group for slot 0, and otherwise in a group that lies in the slot. */
bool series_draft(const series *file, const char *draft, header_place *place);

/* Whether the file `name` has its field where a series of release 1.0 would. */
bool series_has_one_slot(const series *file, const char *name);

/* Whether the file `name` has datasets or attributes that this run would not write. */
bool series_has_additions(const series *file, const char *name);

/* The snapshots in the file `name`; or 0 and the reason, unless this run could have written it. */
int64_t series_count_snapshots(const series *file, const char *name, io_error *objection);

#endif
