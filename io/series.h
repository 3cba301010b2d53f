/* A time series in one HDF5 file, which is whole at every moment. See docs/formats.md.
 * The functions are collective unless they say otherwise. */
#ifndef IMEXRK_IO_SERIES_H
#define IMEXRK_IO_SERIES_H

#include "io/series_file.h"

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
