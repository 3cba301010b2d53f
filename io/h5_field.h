/* Reads a field from an HDF5 file. */
#ifndef IMEXRK_IO_H5_FIELD_H
#define IMEXRK_IO_H5_FIELD_H

#include "io/field_target.h"

/* The dataset that field_choice picks, and any x; the last row if the file is a series. */
bool h5_field_read(const char *path, field_target *target, io_error *error);

#endif
