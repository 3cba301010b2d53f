/* The XDMF file through which ParaView reads a series of vectors in three dimensions. */
#ifndef IMEXRK_IO_XDMF_H
#define IMEXRK_IO_XDMF_H

#include "io/error.h"

#include <limits.h>

enum { XDMF_RANK = 4 }; /* z, y, x and the component */

/* The series' path with .xdmf for .h5. Fails if XDMF could not refer to the series. */
bool xdmf_name(const char *series_path, char name[PATH_MAX], io_error *error);

/* Describes the series as it now is on disk. */
bool xdmf_write(const char *series_path, io_error *error);

#endif
