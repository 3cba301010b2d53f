/* A time series in one HDF5 file, which is whole at every moment. See docs/formats.md.
 * The functions are collective unless they say otherwise. */
#ifndef IMEXRK_IO_SERIES_H
#define IMEXRK_IO_SERIES_H

#include "io/lineage.h"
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

/* What the first rank knows of the file's header. See series_header.c. */
typedef struct {
    int64_t shown; /* the snapshots that it counts */
    int slot;
    double next_turn; /* when it may change again, in seconds */
    bool has_been_read_back;
} series_header;

/* How far a series goes. */
typedef struct {
    int64_t count, held; /* this run's snapshots so far, and those in the file */
    double first_time, last_time;
    uint64_t checksum;  /* of this run's last */
    bool has_one_slot;  /* for its header, as in release 1.0 */
    bool has_additions; /* by another tool, which a new header would drop */
} series_extent;

/* Set the members above `is_open`. Each list ends at its first NULL name. */
typedef struct {
    const char *path, *run;
    field_source field;
    series_fact facts[SERIES_FACTS + 1];
    series_table tables[SERIES_TABLES + 1];
    field_grid table_axes[TABLE_AXES + 1];

    bool is_open, has_changed, is_new_file;
    int descriptor;
    series_extent extent;
    series_header header;
    continuation past;
} series;

/* Whether the file `name` could be continued from here, and if not, why. Changes no file. The field
 * must be that of the checkpoint. */
kinship series_examine(series *file, const char *name, const restart_point *from,
                       io_error *objection);

/* Goes on with the file that was examined last, which must now be at the path. */
bool series_resume(series *file, io_error *error);

/* Adds the field as it is now. The first snapshot replaces the file, unless it was resumed. */
bool series_append(series *file, double t, io_error *error);

/* Ends the series with this run's last snapshot. If earlier calls went further, their file is kept
 * beside it. */
bool series_cut(series *file, io_error *error);

/* Not collective. Leaves the file as libhdf5 would have written it, if it has changed or the run
 * is complete. */
bool series_close(series *file, bool is_complete, io_error *error);

/* Not collective. Updates the mark for a checkpoint at time t, if the series is known to be this
 * run's. */
static inline void series_mark(const series *file, double t, record_mark *mark) {
    const series_extent *extent = &file->extent;
    if (file->is_open && file->past.kin == OWN)
        *mark = (record_mark){(uint64_t)extent->count, extent->checksum, extent->first_time, t};
}

#endif
