#include "io/field.h"

#include "io/h5_field.h"
#include "io/npy.h"

#include "io/text_field.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static bool read_any_format(const char *path, FILE *stream, field_target *target, io_error *error) {
    if (npy_has_magic(stream) || has_extension(path, ".npy"))
        return npy_read(stream, target, error);
    if (h5_is_hdf5(path) || has_extension(path, ".h5"))
        return h5_field_read(path, target, error);
    return text_field_read(stream, target, error);
}

static bool read_into(const char *path, field_target *target, io_error *error) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return io_fail(error, "cannot read '%s': it is not a regular file", path);
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return io_fail(error, "cannot read '%s': %s", path, strerror(errno));
    io_error cause = {"it changed while it was read"};
    const bool read = read_any_format(path, stream, target, &cause) && !ferror(stream) &&
                      (!target->u || target->count >= target->length - target->after);
    if (!read)
        io_fail(error, "cannot read '%s': %s", path,
                ferror(stream) ? strerror(errno) : cause.message);
    fclose(stream);
    return read;
}

bool field_length(const char *path, int64_t *count, io_error *error) {
    field_target target = {0};
    const bool read = read_into(path, &target, error);
    *count = target.length;
    return read;
}

bool field_read(const char *path, const field_grid *grid, share own, double *u, io_error *error) {
    return read_into(path, &(field_target){grid, u, own.first, grid->count - own.first - own.count},
                     error);
}
