/* What can be asked about HDF5 without its header, as the build may lack it. */
#ifndef IMEXRK_IO_H5_FIELD_H
#define IMEXRK_IO_H5_FIELD_H

#include "io/field.h"

/* Fails, naming the file, if the program was built without HDF5. */
bool h5_can_handle(const char *path, io_error *error);

bool h5_is_hdf5(const char *path);

/* The dataset that field_choice picks, and any x; the last row if the file is a series. */
bool h5_field_read(const char *path, field_target *target, io_error *error);

#endif
