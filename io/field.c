#include "io/field.h"

#include "io/foreign.h"
#include "io/h5_field.h"
#include "io/h5_files.h"
#include "io/npy.h"
#include "io/npz.h"
#include "io/text_field.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static bool starts_with(FILE *stream, const char *magic) {
    char start[16];
    const bool found =
        fread(start, strlen(magic), 1, stream) == 1 && memcmp(start, magic, strlen(magic)) == 0;
    fseek(stream, 0, SEEK_SET);
    return found;
}

/* The extension only picks the message for a file that is not what it says. */
static bool read_any_format(const input_file *file, FILE *stream, field_target *target,
                            io_error *error) {
    const char *path = input_path(file);
    if (npy_has_magic(stream))
        return npy_read(stream, target, error);
    if (starts_with(stream, "PK\3\4") || starts_with(stream, "PK\5\6"))
        return npz_read(path, target, error);
    if (starts_with(stream, "\211HDF") || starts_with(stream, "MATLAB 7.3 MAT") || h5_is_hdf5(path))
        return h5_field_read(path, target, error);
    if (!is_not_foreign(stream, error))
        return false;
    if (has_extension(file->name, ".npy"))
        return npy_read(stream, target, error);
    return has_extension(file->name, ".h5") ? h5_field_read(path, target, error)
                                            : text_field_read(stream, target, error);
}

static bool read_into(const input_file *file, field_target *target, io_error *error) {
    const char *path = input_path(file);
    io_error cause = {"it changed while it was read"};
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return io_fail(error, "cannot read '%s': %s", file->name,
                       is_not_foreign_folder(path, &cause) ? "it is not a regular file or a pipe"
                                                           : cause.message);
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return cannot_read(error, file->name, errno);
    const bool read = read_any_format(file, stream, target, &cause) && !ferror(stream) &&
                      (!target->u || target->count >= target->length - target->after);
    if (!read)
        io_fail(error, "cannot read '%s': %s", file->name,
                ferror(stream) ? strerror(errno) : cause.message);
    fclose(stream);
    return read;
}

bool field_length(const input_file *file, int64_t *count, io_error *error) {
    field_target target = {0};
    const bool read = read_into(file, &target, error);
    *count = target.length;
    return read;
}

bool field_read(const input_file *file, const field_grid *grid, imex_range own, double *u,
                io_error *error) {
    return read_into(file, &(field_target){grid, u, own.first, grid->count - own.first - own.count},
                     error);
}
