/* HDF5's 1.10 format has checksums on all its structure. The first rank has libhdf5 lay the file
 * out, and then each rank writes its part of the arrays in place. Their checksum is a sum over the
 * values, so it does not depend on who holds them. */
#include "io/checkpoint.h"

#include "io/checksum.h"
#include "io/h5.h"
#include "io/h5_files.h"
#include "io/together.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FORMAT_VERSION = 1, BLOCK_VALUES = 1 << 14, VALUE = sizeof(double) };

typedef struct {
    const checkpoint *saved;
    const checkpoint_array *arrays;
    uint64_t checksums[CHECKPOINT_ARRAYS];
    int64_t offsets[CHECKPOINT_ARRAYS];
} writing;

static int64_t place_array(h5_scope *scope, hid_t root, const checkpoint_array *array,
                           uint64_t checksum) {
    const hsize_t length = (hsize_t)array->total;
    const hid_t creation = h5_keep(scope, H5Pcreate(H5P_DATASET_CREATE));
    h5_check(scope, H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY));
    h5_check(scope, H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
    const hid_t space = h5_keep(scope, H5Screate_simple(1, &length, NULL));
    const hid_t dataset = h5_keep(scope, H5Dcreate2(root, array->name, H5T_NATIVE_DOUBLE, space,
                                                    H5P_DEFAULT, creation, H5P_DEFAULT));
    h5_put(scope, dataset, "checksum", H5T_NATIVE_UINT64, 0, &checksum);
    const haddr_t offset = H5Dget_offset(dataset);
    h5_check(scope, offset == HADDR_UNDEF ? -1 : 0);
    return (int64_t)offset;
}

static void put_ties(h5_scope *scope, hid_t root, const lineage *ties) {
    const record_mark *series = &ties->series, *log = &ties->log;
    if (ties->run[0])
        h5_put_text(scope, root, "run", ties->run);
    if (series->length > 0) {
        h5_put(scope, root, "series_mark", H5T_NATIVE_UINT64, 2,
               (uint64_t[]){series->length, series->checksum});
        h5_put(scope, root, "series_times", H5T_NATIVE_DOUBLE, 2,
               (double[]){series->first_time, series->made_at});
    }
    if (log->length > 0)
        h5_put(scope, root, "log_mark", H5T_NATIVE_UINT64, 2,
               (uint64_t[]){log->length, log->checksum});
}

static bool lay_out(const replacement *draft, void *job) {
    writing *file = job;
    const checkpoint *saved = file->saved;
    h5_scope scope = h5_begin();
    const hid_t access = h5_file_access(&scope);
    h5_check(&scope, H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));

    const hid_t root = h5_keep(&scope, H5Fcreate(draft->draft, H5F_ACC_TRUNC, H5P_DEFAULT, access));
    h5_put_text(&scope, root, "format", CHECKPOINT_FORMAT);
    h5_put(&scope, root, "format_version", H5T_NATIVE_INT, 0, &(int){FORMAT_VERSION});
    h5_put_text(&scope, root, "imexrk_version", imex_version());
    h5_put(&scope, root, "progress", H5T_NATIVE_DOUBLE, (hsize_t)saved->progress_count,
           saved->progress);
    put_ties(&scope, root, &saved->ties);
    if (saved->wisdom[0])
        h5_put_text(&scope, root, "wisdom", saved->wisdom);
    const hid_t in_header = h5_keep(&scope, H5Pcreate(H5P_GROUP_CREATE));
    h5_check(&scope, H5Pset_attr_phase_change(in_header, CHECKPOINT_OPTIONS, 0));
    const hid_t options =
        h5_keep(&scope, H5Gcreate2(root, "options", H5P_DEFAULT, in_header, H5P_DEFAULT));
    for (int k = 0; k < saved->option_count; k++)
        h5_put_text(&scope, options, saved->options[k].name, saved->options[k].value);
    for (int k = 0; file->arrays[k].name; k++)
        file->offsets[k] = place_array(&scope, root, &file->arrays[k], file->checksums[k]);
    h5_check(&scope, H5Fflush(root, H5F_SCOPE_LOCAL));
    return h5_end(&scope);
}

static bool write_parts(int descriptor, const void *job) {
    const writing *file = job;
    for (int k = 0; file->arrays[k].name; k++) {
        const imex_range own = file->arrays[k].own;
        if (!write_at(descriptor, file->arrays[k].values, VALUE * own.count,
                      file->offsets[k] + VALUE * own.first))
            return false;
    }
    return true;
}

bool checkpoint_write(const imex_ranks *ranks, const char *path, const checkpoint *saved,
                      const checkpoint_array *arrays, earlier_file *earlier, io_error *error) {
    writing file = {saved, arrays};
    for (int k = 0; arrays[k].name; k++)
        file.checksums[k] = imex_ranks_wrapping_sum(
            ranks, checksum_of_values(arrays[k].values, arrays[k].own.first, arrays[k].own.count));
    return replace_together(ranks, path,
                            (file_recipe){lay_out, write_parts, file.offsets, sizeof file.offsets},
                            &file, earlier, error);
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

/* An absent pair is left as it is. */
static bool read_pair(hid_t root, const char *name, hid_t type, void *pair) {
    if (H5Aexists(root, name) == 0)
        return true;
    h5_scope scope = h5_begin();
    const hid_t attribute = h5_keep(&scope, H5Aopen(root, name, H5P_DEFAULT));
    const bool fits = H5Sget_simple_extent_npoints(h5_keep(&scope, H5Aget_space(attribute))) == 2;
    h5_check(&scope, fits ? H5Aread(attribute, type, pair) : -1);
    return h5_end(&scope);
}

static bool read_ties(hid_t root, lineage *ties) {
    uint64_t series[2] = {0}, log[2] = {0};
    double times[2] = {0};
    char run[sizeof ties->run + 1] = "";
    const bool is_read =
        (H5Aexists(root, "run") == 0 || h5_get_text(root, "run", run, sizeof run)) &&
        read_pair(root, "series_mark", H5T_NATIVE_UINT64, series) &&
        read_pair(root, "series_times", H5T_NATIVE_DOUBLE, times) &&
        read_pair(root, "log_mark", H5T_NATIVE_UINT64, log);
    *ties =
        (lineage){.series = {series[0], series[1], times[0], times[1]}, .log = {log[0], log[1]}};
    memcpy(ties->run, run, RUN_LETTERS);
    return is_read;
}

static bool read_wisdom(hid_t root, checkpoint *saved) {
    saved->wisdom[0] = '\0';
    return H5Aexists(root, "wisdom") == 0 ||
           h5_get_text(root, "wisdom", saved->wisdom, sizeof saved->wisdom);
}

static bool read_header(h5_scope *scope, const char *path, checkpoint *saved, io_error *error) {
    struct stat status;
    if (access(path, R_OK) != 0 || stat(path, &status) != 0)
        return cannot_read(error, path, errno);
    if (!S_ISREG(status.st_mode))
        return io_fail(error, "cannot read '%s': a checkpoint must be a regular file", path);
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
            read_options(scope, root, saved) && read_ties(root, &saved->ties) &&
            read_wisdom(root, saved)) ||
           damaged(path, error);
}

bool checkpoint_read(const char *path, checkpoint *saved, io_error *error) {
    h5_scope scope = h5_begin();
    const bool read = read_header(&scope, path, saved, error);
    h5_end(&scope);
    return read;
}

static void read_part(h5_scope *scope, hid_t dataset, imex_range part, double *values) {
    const hsize_t start = (hsize_t)part.first, count = (hsize_t)part.count;
    if (count == 0)
        return;
    h5_scope local = h5_begin();
    const hid_t space = h5_keep(&local, H5Dget_space(dataset));
    h5_check(&local, H5Sselect_hyperslab(space, H5S_SELECT_SET, &start, NULL, &count, NULL));
    h5_check(&local,
             H5Dread(dataset, H5T_NATIVE_DOUBLE, h5_keep(&local, H5Screate_simple(1, &count, NULL)),
                     space, H5P_DEFAULT, values));
    h5_check(scope, h5_end(&local) ? 0 : -1);
}

/* The parts that the ranks read may overlap, so each checks an even share instead. */
static uint64_t checksum_in_file(const imex_ranks *ranks, h5_scope *scope, hid_t dataset,
                                 int64_t total) {
    const imex_range own = imex_even_range(ranks, total);
    double block[BLOCK_VALUES] = {0};
    uint64_t sum = 0;
    for (int64_t done = 0; done < own.count && !scope->failed; done += BLOCK_VALUES) {
        const imex_range part = {own.first + done,
                                 own.count - done < BLOCK_VALUES ? own.count - done : BLOCK_VALUES};
        read_part(scope, dataset, part, block);
        sum += checksum_of_values(block, part.first, part.count);
    }
    return imex_ranks_wrapping_sum(ranks, sum);
}

bool checkpoint_read_array(const imex_ranks *ranks, const char *path, const checkpoint_array *array,
                           io_error *error) {
    h5_scope scope = h5_begin();
    uint64_t expected = 0;
    const hid_t dataset =
        h5_keep(&scope, H5Dopen2(h5_open(&scope, path), array->name, H5P_DEFAULT));
    const hid_t checksum = h5_keep(&scope, H5Aopen(dataset, "checksum", H5P_DEFAULT));
    const long long held = H5Sget_simple_extent_npoints(h5_keep(&scope, H5Dget_space(dataset)));
    const bool fits = held == array->total &&
                      H5Sget_simple_extent_npoints(h5_keep(&scope, H5Aget_space(checksum))) == 1;
    h5_check(&scope, fits ? H5Aread(checksum, H5T_NATIVE_UINT64, &expected) : -1);
    const bool is_whole = checksum_in_file(ranks, &scope, dataset, array->total) == expected;
    read_part(&scope, dataset, array->own, array->values);
    const bool is_read = (h5_end(&scope) && is_whole) || damaged(path, error);
    if (held > 0 && held != array->total)
        io_fail(error, "the checkpoint '%s' has %lld values in its %s, but this run has %lld", path,
                held, array->name, (long long)array->total);
    return all_succeed(ranks, is_read, error);
}
