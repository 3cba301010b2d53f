#include "io/h5_field.h"

#include "io/h5_packing.h"
#include "io/h5_variables.h"

enum { BLOCK_VALUES = 1 << 14 };

/* A line of values within a dataset. */
typedef struct {
    hid_t dataset, space;
    int axis;
    hsize_t start[H5S_MAX_RANK], shape[H5S_MAX_RANK];
    h5_packing packing;
} line;

static bool open_line(h5_scope *scope, hid_t file, const char *path, bool last_row, line *found,
                      io_error *error) {
    io_error cause;
    *found = (line){.dataset = h5_keep(scope, H5Dopen2(file, path, H5P_DEFAULT))};
    found->space = h5_keep(scope, H5Dget_space(found->dataset));
    if (!h5_check_is_numeric(found->dataset, path, error))
        return false;
    if (!h5_read_packing(file, found->dataset, &found->packing, &cause))
        return io_fail(error, "in '%s', %s", path, cause.message);
    const int rank = H5Sget_simple_extent_dims(found->space, found->shape, NULL);
    if (last_row && rank > 1 && found->shape[0] > 0) {
        found->start[0] = found->shape[0] - 1;
        found->shape[0] = 1;
    }
    for (int axis = 0, long_axes = 0; axis < rank; axis++)
        if (found->shape[axis] != 1) {
            found->axis = axis;
            if (++long_axes > 1 || found->shape[axis] > INT64_MAX)
                return io_fail(
                    error, "'%s' has more than one long axis; it must be a single row or column",
                    path);
        }
    return true;
}

static bool read_block(line from, int64_t first, int64_t count, double *block, io_error *error) {
    from.start[from.axis] += (hsize_t)first;
    from.shape[from.axis] = (hsize_t)count;
    h5_scope scope = h5_begin();
    h5_check(&scope,
             H5Sselect_hyperslab(from.space, H5S_SELECT_SET, from.start, NULL, from.shape, NULL));
    h5_check(&scope, H5Dread(from.dataset, H5T_NATIVE_DOUBLE,
                             h5_keep(&scope, H5Screate_simple(1, &from.shape[from.axis], NULL)),
                             from.space, H5P_DEFAULT, block));
    return (h5_end(&scope) ||
            io_fail(error, "its data are damaged, or use a filter that libhdf5 lacks")) &&
           h5_unpack(&from.packing, block, first, count, error);
}

static bool read_line(const line *from, field_target *target, io_error *error) {
    double block[BLOCK_VALUES];
    if (!field_expect(target, (int64_t)from->shape[from->axis], error))
        return false;
    const int64_t end = target->u ? target->length - target->after : 0;
    for (target->count = target->before; target->count < end;) {
        const int64_t count =
            end - target->count < BLOCK_VALUES ? end - target->count : BLOCK_VALUES;
        if (!read_block(*from, target->count, count, block, error))
            return false;
        for (int64_t k = 0; k < count; k++)
            if (!field_add(target, block[k], error))
                return false;
    }
    return true;
}

static bool read_file(h5_scope *scope, hid_t file, field_target *target, io_error *error) {
    char field[FIELD_NAME_BYTES], x[FIELD_NAME_BYTES];
    line found;
    if (h5_has_format(file, CHECKPOINT_FORMAT))
        return io_fail(error, "it is a checkpoint; use --restart");
    if (!h5_find_field(file, field, error) ||
        !open_line(scope, file, field, h5_has_format(file, SERIES_FORMAT), &found, error) ||
        !read_line(&found, target, error))
        return false;
    field_target positions = field_positions_of(target);
    h5_find_positions(file, field, x);
    return !target->u || !x[0] ||
           (open_line(scope, file, x, false, &found, error) &&
            read_line(&found, &positions, error));
}

bool h5_field_read(const char *path, field_target *target, io_error *error) {
    h5_scope scope = h5_begin();
    const hid_t file = h5_open(&scope, path);
    const bool read = file >= 0 ? read_file(&scope, file, target, error)
                                : io_fail(error, "it is not HDF5, or is cut short or damaged");
    h5_end(&scope);
    return read;
}
