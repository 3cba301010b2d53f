/* libhdf5 updates a file's structure in many small writes, and a kill between them can lose data
 * that were already there. So here the arrays x, t and u lie whole, at fixed places, with u last
 * and free to grow. A snapshot is written past their ends and synced. Then libhdf5 lays out a file
 * with one more row, in a sparse draft, and its header is copied over the old one in a single
 * write. */
#include "io/series.h"

#include "io/h5.h"
#include "io/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <hdf5_hl.h>
#include <imexrk/imexrk.h>
#include <string.h>
#include <unistd.h>

enum { HEADER_BYTES = 1 << 14, VALUE = sizeof(double), FORMAT_VERSION = 1 };
enum { X, T, U, ARRAYS };
static const char *const names[ARRAYS] = {"x", "t", "u"};

static int64_t offset_of(const series *file, int array) {
    return HEADER_BYTES +
           VALUE * ((array > X ? file->grid.count : 0) + (array > T ? SERIES_MOST_SNAPSHOTS : 0));
}

static int64_t end_of(const series *file, int64_t snapshots) {
    return offset_of(file, U) + VALUE * snapshots * file->grid.count;
}

static void describe(h5_scope *scope, hid_t root, const series_description *about) {
    h5_put_text(scope, root, "format", SERIES_FORMAT);
    h5_put(scope, root, "format_version", H5T_NATIVE_INT, 0, &(int){FORMAT_VERSION});
    h5_put_text(scope, root, "imexrk_version", imex_version());
    h5_put_text(scope, root, "problem", about->problem);
    h5_put_text(scope, root, "equation", about->equation);
    h5_put_text(scope, root, "space", about->space);
    h5_put_text(scope, root, "scheme", about->scheme);
    h5_put(scope, root, "length", H5T_NATIVE_DOUBLE, 0, &about->length);
    h5_put(scope, root, "nu", H5T_NATIVE_DOUBLE, 0, &about->nu);
}

/* A dataset gets its storage, at the end of the file, when it is first written. */
static void place(h5_scope *scope, hid_t root, hid_t dataset, int64_t offset) {
    const hsize_t origin[2] = {0, 0};
    hsize_t size = 0;
    const hid_t space = h5_keep(scope, H5Dget_space(dataset));
    h5_check(scope, H5Fget_filesize(root, &size));
    h5_check(scope,
             size <= (hsize_t)offset ? H5Fincrement_filesize(root, (hsize_t)offset - size) : -1);
    h5_check(scope, H5Sselect_elements(space, H5S_SELECT_SET, 1, origin));
    h5_check(scope, H5Dwrite(dataset, H5T_NATIVE_DOUBLE, h5_keep(scope, H5Screate(H5S_SCALAR)),
                             space, H5P_DEFAULT, &(double){0}));
    h5_check(scope, H5Dget_offset(dataset) == (haddr_t)offset ? 0 : -1);
}

static bool lay_out(const series *file, const char *draft, int64_t snapshots) {
    const hsize_t shape[2] = {(hsize_t)snapshots, (hsize_t)file->grid.count};
    h5_scope scope = h5_begin();
    const hid_t access = h5_file_access(&scope),
                creation = h5_keep(&scope, H5Pcreate(H5P_DATASET_CREATE));
    h5_check(&scope, H5Pset_meta_block_size(access, 0));
    h5_check(&scope, H5Pset_small_data_block_size(access, 0));
    h5_check(&scope, H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
    h5_check(&scope, H5Pset_obj_track_times(creation, false));
    const hid_t root = h5_keep(&scope, H5Fcreate(draft, H5F_ACC_TRUNC, H5P_DEFAULT, access));
    hid_t arrays[ARRAYS];
    for (int k = 0; k < ARRAYS; k++) { /* first, so that all that changes is in the first page */
        const hid_t space =
            h5_keep(&scope, H5Screate_simple(k == U ? 2 : 1, shape + (k == X), NULL));
        arrays[k] = h5_keep(&scope, H5Dcreate2(root, names[k], H5T_NATIVE_DOUBLE, space,
                                               H5P_DEFAULT, creation, H5P_DEFAULT));
    }
    for (int k = X; k <= T; k++) {
        h5_check(&scope, H5DSset_scale(arrays[k], names[k]));
        h5_check(&scope, H5DSattach_scale(arrays[U], arrays[k], k == X));
    }
    describe(&scope, root, &file->about);
    for (int k = 0; k < ARRAYS; k++)
        place(&scope, root, arrays[k], offset_of(file, k));
    return h5_end(&scope);
}

static bool write_at(int descriptor, const void *data, int64_t bytes, int64_t offset) {
    for (ssize_t done; bytes > 0; bytes -= done, offset += done, data = (const char *)data + done)
        if ((done = pwrite(descriptor, data, (size_t)bytes, offset)) <= 0)
            return false;
    return true;
}

static bool write_header(const series *file, int descriptor, int64_t snapshots, io_error *error) {
    replacement draft;
    char header[HEADER_BYTES];
    if (!replacement_open(&draft, file->path, error))
        return false;
    const bool made = lay_out(file, draft.draft, snapshots) &&
                      pread(fileno(draft.stream), header, sizeof header, 0) == sizeof header;
    replacement_discard(&draft);
    if (!made)
        return io_fail(error,
                       "cannot write '%s': libhdf5 could not lay it out; the disk may be full",
                       file->path);
    return (write_at(descriptor, header, sizeof header, 0) && fdatasync(descriptor) == 0) ||
           cannot_write(error, file->path, errno);
}

static bool write_snapshot(const series *file, int descriptor, double t, const double *u,
                           io_error *error) {
    if (!write_at(descriptor, u, VALUE * file->grid.count, end_of(file, file->count)) ||
        !write_at(descriptor, &t, VALUE, offset_of(file, T) + VALUE * file->count) ||
        fdatasync(descriptor) != 0)
        return cannot_write(error, file->path, errno);
    return write_header(file, descriptor, file->count + 1, error);
}

static bool open_to_append(series *file, io_error *error) {
    file->descriptor = open(file->path, O_RDWR);
    file->is_open = file->descriptor >= 0;
    return file->is_open || cannot_write(error, file->path, errno);
}

static bool create(series *file, double t, const double *u, io_error *error) {
    replacement fresh;
    if (!replacement_open(&fresh, file->path, error))
        return false;
    fseek(fresh.stream, offset_of(file, X), SEEK_SET);
    for (int64_t i = 0; i < file->grid.count; i++)
        fwrite(&(double){field_position(&file->grid, i)}, VALUE, 1, fresh.stream);
    if (!write_snapshot(file, fileno(fresh.stream), t, u, error)) {
        replacement_discard(&fresh);
        return false;
    }
    return replacement_commit(&fresh, error) && open_to_append(file, error);
}

bool series_append(series *file, double t, const double *u, io_error *error) {
    if (file->count == SERIES_MOST_SNAPSHOTS)
        return io_fail(error, "'%s' is full: a series holds %d snapshots", file->path,
                       SERIES_MOST_SNAPSHOTS);
    if (!(file->is_open ? write_snapshot(file, file->descriptor, t, u, error)
                        : create(file, t, u, error)))
        return false;
    file->count++;
    file->last_time = t;
    return true;
}

/* The number of snapshots, or 0 unless it is a series that this run could have written. */
static int64_t count_snapshots(const series *file) {
    h5_scope scope = h5_begin();
    const hid_t root = h5_open(&scope, file->path),
                u = h5_keep(&scope, H5Dopen2(root, names[U], H5P_DEFAULT));
    hsize_t shape[H5S_MAX_RANK] = {0};
    H5Sget_simple_extent_dims(h5_keep(&scope, H5Dget_space(u)), shape, NULL);
    char problem[64], space[64];
    double version = 0, length = 0;
    int count = 0;
    const bool matches =
        h5_has_format(root, SERIES_FORMAT) &&
        h5_get_numbers(root, "format_version", &version, 1, &count) && version == FORMAT_VERSION &&
        h5_get_text(root, "problem", problem, sizeof problem) &&
        strcmp(problem, file->about.problem) == 0 &&
        h5_get_text(root, "space", space, sizeof space) && strcmp(space, file->about.space) == 0 &&
        h5_get_numbers(root, "length", &length, 1, &count) && length == file->about.length &&
        shape[0] <= SERIES_MOST_SNAPSHOTS && shape[1] == (hsize_t)file->grid.count &&
        H5Dget_offset(u) == (haddr_t)offset_of(file, U);
    return h5_end(&scope) && matches ? (int64_t)shape[0] : 0;
}

bool series_resume(series *file, double t, io_error *error) {
    const int64_t held = count_snapshots(file);
    if (held > 0 && !open_to_append(file, error))
        return false;
    for (double next;
         file->count < held &&
         pread(file->descriptor, &next, VALUE, offset_of(file, T) + VALUE * file->count) == VALUE &&
         next <= t;
         file->count++)
        file->last_time = next;
    if (file->count == 0)
        return io_fail(
            error,
            "'%s' is not this run's series, or was rewritten; move it, or name another --output",
            file->path);
    if (!write_header(file, file->descriptor, file->count, error))
        return false;
    return ftruncate(file->descriptor, end_of(file, file->count)) == 0 ||
           cannot_write(error, file->path, errno);
}

void series_close(series *file) {
    if (file->is_open)
        close(file->descriptor);
    file->is_open = false;
}
