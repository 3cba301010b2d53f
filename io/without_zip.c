/* Where there is no libzip. */
#include "io/npz.h"

bool npz_read(const char *path, field_target *target, io_error *error) {
    (void)path, (void)target;
    return io_fail(error, "it is a ZIP archive, as .npz is, and this imexrk was built without "
                          "libzip; unzip it, and name the .npy file");
}
