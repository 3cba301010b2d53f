/* NumPy's .npy files, read and written without a second copy of the data. */
#ifndef IMEXRK_IO_NPY_H
#define IMEXRK_IO_NPY_H

#include "io/error.h"

#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Reads a vector, row or column of any float or integer type, in either byte order, and sets
 * `count` to its length. The values go to u, which must be exactly that long, unless u is NULL.
 * Messages do not name the file. */
bool npy_read(FILE *stream, double *u, int64_t *count, io_error *error);

/* A failed write shows in ferror(stream). */
void npy_write(FILE *stream, const double *u, int64_t count);

#ifdef __cplusplus
}
#endif

#endif
