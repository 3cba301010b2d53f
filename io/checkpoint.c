/* HDF5's 1.10 format has checksums on all its structure; the arrays' chunks get Fletcher's. */
#include "io/checkpoint.h"

#include "io/h5.h"
#include "io/replace.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { FORMAT_VERSION = 1, CHUNK_VALUES = 1 << 16 };

static void write_array(h5_scope *scope, hid_t root, const checkpoint_array *array) {
    const hsize_t length = (hsize_t)array->count,
                  chunk = length < CHUNK_VALUES ? length : CHUNK_VALUES;
    const hid_t creation = h5_keep(scope, H5Pcreate(H5P_DATASET_CREATE));
    h5_check(scope, H5Pset_chunk(creation, 1, &chunk));
    h5_check(scope, H5Pset_fletcher32(creation));
    const hid_t space = h5_keep(scope, H5Screate_simple(1, &length, NULL));
    const hid_t dataset = h5_keep(scope, H5Dcreate2(root, array->name, H5T_IEEE_F64LE, space,
                                                    H5P_DEFAULT, creation, H5P_DEFAULT));
    h5_check(scope,
             H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, array->values));
}

static bool write_draft(const char *draft, const checkpoint *saved,
                        const checkpoint_array *arrays) {
    h5_scope scope = h5_begin();
    const hid_t access = h5_file_access(&scope);
    h5_check(&scope, H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));

    const hid_t root = h5_keep(&scope, H5Fcreate(draft, H5F_ACC_TRUNC, H5P_DEFAULT, access));
    h5_put_text(&scope, root, "format", CHECKPOINT_FORMAT);
    h5_put(&scope, root, "format_version", H5T_NATIVE_INT, 0, &(int){FORMAT_VERSION});
    h5_put_text(&scope, root, "imexrk_version", imex_version());
    h5_put(&scope, root, "progress", H5T_NATIVE_DOUBLE, (hsize_t)saved->progress_count,
           saved->progress);
    const hid_t in_header = h5_keep(&scope, H5Pcreate(H5P_GROUP_CREATE));
    h5_check(&scope, H5Pset_attr_phase_change(in_header, CHECKPOINT_OPTIONS, 0));
    const hid_t options =
        h5_keep(&scope, H5Gcreate2(root, "options", H5P_DEFAULT, in_header, H5P_DEFAULT));
    for (int k = 0; k < saved->option_count; k++)
        h5_put_text(&scope, options, saved->options[k].name, saved->options[k].value);
    for (; arrays->name; arrays++)
        write_array(&scope, root, arrays);
    h5_check(&scope, H5Fflush(root, H5F_SCOPE_LOCAL));
    return h5_end(&scope);
}

bool checkpoint_write(const char *path, const checkpoint *saved, const checkpoint_array *arrays,
                      io_error *error) {
    replacement file;
    if (!replacement_open(&file, path, error))
        return false;
    errno = 0;
    if (write_draft(file.draft, saved, arrays))
        return replacement_commit(&file, error);
    cannot_write(error, path, errno ? errno : EIO);
    replacement_discard(&file);
    return false;
}

static bool damaged(const char *path, io_error *error) {
    return io_fail(error, "the checkpoint '%s' is cut short or damaged", path);
}

static herr_t read_option(hid_t group, const char *name, const H5A_info_t *about, void *user) {
    (void)about;
    checkpoint *saved = user;
    const int k = saved->option_count++;
    if (k >= CHECKPOINT_OPTIONS - 1 ||
        !h5_get_text(group, name, saved->options[k].value, CHECKPOINT_VALUE_BYTES))
        return -1;
    snprintf(saved->options[k].name, CHECKPOINT_NAME_BYTES, "%s", name);
    return 0;
}

static bool read_options(h5_scope *scope, hid_t root, checkpoint *saved) {
    const hid_t group = h5_keep(scope, H5Gopen2(root, "options", H5P_DEFAULT));
    saved->option_count = 0;
    return H5Aiterate2(group, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, read_option, saved) >= 0;
}

static bool read_header(h5_scope *scope, const char *path, checkpoint *saved, io_error *error) {
    if (access(path, R_OK) != 0)
        return io_fail(error, "cannot read '%s': %s", path, strerror(errno));
    const hid_t root = h5_open(scope, path);
    if (root < 0 && h5_is_hdf5(path))
        return damaged(path, error);
    if (!h5_has_format(root, CHECKPOINT_FORMAT))
        return io_fail(error, "'%s' is not a checkpoint of imexrk, or its start is damaged", path);
    double version = 0;
    int count = 0;
    if (!h5_get_numbers(root, "format_version", &version, 1, &count))
        return damaged(path, error);
    if (version > FORMAT_VERSION)
        return io_fail(error,
                       "the checkpoint '%s' has format version %g, newer than this program's %d; "
                       "use a later imexrk",
                       path, version, FORMAT_VERSION);
    return (h5_get_numbers(root, "progress", saved->progress, IMEX_PROGRESS_ROOM,
                           &saved->progress_count) &&
            read_options(scope, root, saved)) ||
           damaged(path, error);
}

bool checkpoint_read(const char *path, checkpoint *saved, io_error *error) {
    h5_scope scope = h5_begin();
    const bool read = read_header(&scope, path, saved, error);
    h5_end(&scope);
    return read;
}

bool checkpoint_read_array(const char *path, const checkpoint_array *array, io_error *error) {
    h5_scope scope = h5_begin();
    const hid_t dataset =
        h5_keep(&scope, H5Dopen2(h5_open(&scope, path), array->name, H5P_DEFAULT));
    const bool fits =
        H5Sget_simple_extent_npoints(h5_keep(&scope, H5Dget_space(dataset))) == array->count;
    h5_check(&scope, fits ? H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                                    array->values)
                          : -1);
    return h5_end(&scope) || damaged(path, error);
}
