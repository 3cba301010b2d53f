/* Reads a field from an HDF5 file. */
#include "io/h5.h"

#include <stdio.h>
#include <string.h>

enum { NAME_BYTES = 256, BLOCK_VALUES = 1 << 14 };

typedef struct {
    char name[NAME_BYTES];
    int count;
} candidates;

static herr_t consider(hid_t group, const char *name, const H5L_info_t *link, void *user) {
    candidates *found = user;
    h5_scope scope = h5_begin();
    if (link->type == H5L_TYPE_HARD && strcmp(name, "x") != 0 &&
        H5Iget_type(h5_keep(&scope, H5Oopen(group, name, H5P_DEFAULT))) == H5I_DATASET &&
        found->count++ == 0)
        snprintf(found->name, sizeof found->name, "%s", name);
    h5_end(&scope);
    return 0;
}

/* A line of values within a dataset. */
typedef struct {
    hid_t dataset, space;
    int axis;
    hsize_t start[H5S_MAX_RANK], shape[H5S_MAX_RANK];
} line;

static bool open_line(h5_scope *scope, hid_t file, const char *name, bool last_row, line *found,
                      io_error *error) {
    *found = (line){.dataset = h5_keep(scope, H5Dopen2(file, name, H5P_DEFAULT))};
    found->space = h5_keep(scope, H5Dget_space(found->dataset));
    const H5T_class_t kind = H5Tget_class(h5_keep(scope, H5Dget_type(found->dataset)));
    const int rank = H5Sget_simple_extent_dims(found->space, found->shape, NULL);
    if (rank < 1 || (kind != H5T_FLOAT && kind != H5T_INTEGER))
        return io_fail(error, "'%s' is not an array of real numbers", name);
    if (last_row && found->shape[0] > 0) {
        found->start[0] = found->shape[0] - 1;
        found->shape[0] = 1;
    }
    for (int axis = 0, long_axes = 0; axis < rank; axis++)
        if (found->shape[axis] != 1) {
            found->axis = axis;
            if (++long_axes > 1 || found->shape[axis] > INT64_MAX)
                return io_fail(
                    error, "'%s' has more than one long axis; it must be a single row or column",
                    name);
        }
    return true;
}

/* As values of the field, or as positions to be checked. */
static bool read_line(line from, field_target *target, bool positions, io_error *error) {
    double block[BLOCK_VALUES];
    const int64_t end = target->length - target->after;
    target->count = target->before;
    for (int64_t done = target->before; done < end; done += BLOCK_VALUES) {
        const int64_t count = end - done < BLOCK_VALUES ? end - done : BLOCK_VALUES;
        const hsize_t row = from.start[from.axis];
        from.start[from.axis] += (hsize_t)done;
        from.shape[from.axis] = (hsize_t)count;
        h5_scope scope = h5_begin();
        h5_check(&scope, H5Sselect_hyperslab(from.space, H5S_SELECT_SET, from.start, NULL,
                                             from.shape, NULL));
        h5_check(&scope, H5Dread(from.dataset, H5T_NATIVE_DOUBLE,
                                 h5_keep(&scope, H5Screate_simple(1, &from.shape[from.axis], NULL)),
                                 from.space, H5P_DEFAULT, block));
        from.start[from.axis] = row;
        if (!h5_end(&scope))
            return io_fail(error, "its data are damaged, or use a filter that libhdf5 lacks");
        for (int64_t k = 0; k < count; k++)
            if (!(positions ? field_check_position(target->grid, done + k, block[k], error)
                            : field_add(target, block[k], error)))
                return false;
    }
    return true;
}

static bool read_file(h5_scope *scope, hid_t file, field_target *target, io_error *error) {
    if (h5_has_format(file, CHECKPOINT_FORMAT))
        return io_fail(error, "it is a checkpoint; use --restart");
    candidates found = {"u", H5Lexists(file, "u", H5P_DEFAULT) > 0};
    if (found.count == 0)
        H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, consider, &found);
    if (found.count != 1)
        return io_fail(error, "it has %d datasets, and none is named u", found.count);
    line values, positions;
    if (!open_line(scope, file, found.name, h5_has_format(file, SERIES_FORMAT), &values, error) ||
        !field_expect(target, (int64_t)values.shape[values.axis], error))
        return false;
    if (target->u && H5Lexists(file, "x", H5P_DEFAULT) > 0) {
        if (!open_line(scope, file, "x", false, &positions, error))
            return false;
        if (positions.shape[positions.axis] != values.shape[values.axis])
            return io_fail(error, "x and %s differ in length", found.name);
        if (!read_line(positions, target, true, error))
            return false;
    }
    return !target->u || read_line(values, target, false, error);
}

bool h5_field_read(const char *path, field_target *target, io_error *error) {
    h5_scope scope = h5_begin();
    const hid_t file = h5_open(&scope, path);
    const bool read = file >= 0 ? read_file(&scope, file, target, error)
                                : io_fail(error, "it is not HDF5, or is cut short or damaged");
    h5_end(&scope);
    return read;
}
