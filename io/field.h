/* A field in a file, whatever its format. Nothing here holds a second copy of it. */
#ifndef IMEXRK_IO_FIELD_H
#define IMEXRK_IO_FIELD_H

#include "io/field_target.h"
#include "io/input.h"
#include "io/paths.h"

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The format is told by the contents: .npy, .npz, HDF5 or text. */
bool field_length(const input_file *file, int64_t *count, io_error *error);

/* Reads this rank's points. Fails unless the file holds a value for each point of the grid, these
 * are finite, and any x that it gives is the grid's. */
bool field_read(const input_file *file, const field_grid *grid, imex_range own, double *u,
                io_error *error);

#ifdef __cplusplus
}
#endif

#endif
