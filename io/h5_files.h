/* What can be asked about HDF5 without its header, as the build may lack it. */
#ifndef IMEXRK_IO_H5_FILES_H
#define IMEXRK_IO_H5_FILES_H

#include "io/error.h"

/* Fails, naming the file, if imexrk was built without HDF5. */
bool h5_can_handle(const char *path, io_error *error);

bool h5_is_hdf5(const char *path);

#endif
