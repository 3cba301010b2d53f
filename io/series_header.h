/* Changing a series' header under its readers. All of this is left to the first rank. */
#ifndef IMEXRK_IO_SERIES_HEADER_H
#define IMEXRK_IO_SERIES_HEADER_H

#include "io/series_file.h"

/* Finds which slot holds the header of a file that is being resumed. */
bool series_find_slot(series *file, io_error *error);

/* Whether a change now would leave readers their time. */
bool series_may_show(const series *file);

/* Has the header count all the snapshots that the file holds. */
bool series_show(series *file, io_error *error);

/* Makes the header count all the snapshots, and leaves the header and the file's length as libhdf5
 * itself makes them. */
bool series_settle_header(series *file, io_error *error);

#endif
