#include "io/field.h"

#include "io/npy.h"
#include "io/replace.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

static bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static bool read_or_measure(const char *path, double *u, int64_t *count, io_error *error) {
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return io_fail(error, "cannot read '%s': %s", path, strerror(errno));
    io_error cause;
    const bool read = npy_read(stream, u, count, &cause);
    if (!read)
        io_fail(error, "cannot read '%s': %s", path,
                ferror(stream) ? strerror(errno) : cause.message);
    fclose(stream);
    return read;
}

bool field_length(const char *path, int64_t *count, io_error *error) {
    return read_or_measure(path, NULL, count, error);
}

bool field_read(const char *path, double *u, int64_t count, io_error *error) {
    return read_or_measure(path, u, &count, error);
}

bool field_can_write(const char *path, io_error *error) {
    if (!has_extension(path, ".npy"))
        return io_fail(error, "cannot write '%s': the name must end in .npy", path);
    return can_replace(path, error);
}

bool field_write(const char *path, const double *u, int64_t count, io_error *error) {
    replacement file;
    if (!replacement_open(&file, path, error))
        return false;
    npy_write(file.stream, u, count);
    return replacement_commit(&file, error);
}
