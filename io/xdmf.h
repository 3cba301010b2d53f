/* The XDMF file through which ParaView reads a series of vectors in three dimensions. It is left to
 * the first rank. */
#ifndef IMEXRK_IO_XDMF_H
#define IMEXRK_IO_XDMF_H

#include "io/series_file.h"

enum { XDMF_RANK = 4 }; /* z, y, x and the component */

/* Starts as zeros, but for the choice. */
typedef struct {
    bool sets_aside; /* the file that it replaces, which is of another series */
    FILE *stream;
    int64_t described; /* how many snapshots the file lists */
    earlier_file earlier;
} xdmf_file;

/* The series' path with .xdmf for .h5. */
bool xdmf_name(const char *series_path, char name[PATH_MAX], io_error *error);

/* Adds the snapshots that the open series' header has come to count. */
bool xdmf_extend(xdmf_file *file, const series *described, io_error *error);

/* Writes it anew, for so many of the open series' snapshots. */
bool xdmf_rewrite(xdmf_file *file, const series *described, int64_t snapshots, io_error *error);
void xdmf_close(xdmf_file *file);

#endif
