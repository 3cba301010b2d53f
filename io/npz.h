/* NumPy's .npz files, which are ZIP archives of .npy files. The build links npz.c or without_zip.c.
 */
#ifndef IMEXRK_IO_NPZ_H
#define IMEXRK_IO_NPZ_H

#include "io/field_target.h"

/* The array that field_choice picks, and any x. */
bool npz_read(const char *path, field_target *target, io_error *error);

#endif
