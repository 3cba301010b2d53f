#include "io/h5_files.h"

#include "io/h5.h"

bool h5_can_handle(const char *path, io_error *error) {
    (void)path, (void)error;
    return true;
}

bool h5_is_hdf5(const char *path) {
    h5_begin();
    return H5Fis_hdf5(path) > 0;
}
