#include "io/series_layout.h"

#include "io/h5.h"

#include <hdf5_hl.h>
#include <imexrk/imexrk.h>
#include <string.h>
#include <sys/stat.h>

enum { VALUE = sizeof(double), FORMAT_VERSION = 1 };

static void add_array(series_layout *layout, series_array array, int64_t values) {
    const series_array *last = layout->count > 0 ? &layout->arrays[layout->count - 1] : NULL;
    array.offset += last ? last->offset + last->bytes : 0;
    array.bytes = VALUE * values;
    layout->arrays[layout->count++] = array;
}

static void add_axis(series_layout *layout, const field_grid *axis, int64_t header_bytes) {
    add_array(layout,
              (series_array){axis->name, axis, .rank = 1, .axes = {layout->count},
                             .offset = header_bytes},
              axis->count);
}

static series_layout lay_out(const series *file, int slots) {
    series_layout layout = {.slot_bytes = file->tables[0].name ? 1 << 16 : 1 << 14};
    const int64_t header_bytes = slots * layout.slot_bytes;
    for (int k = 0; k < file->field.rank; k++)
        add_axis(&layout, &file->field.axes[k], k == 0 ? header_bytes : 0);
    for (const field_grid *axis = file->table_axes; axis->name; axis++)
        add_axis(&layout, axis, 0);
    for (const series_table *table = file->tables; table->name; table++) {
        int64_t values = 1;
        for (int k = 0; k < table->rank; k++)
            values *= layout.arrays[table->axes[k]].bytes / VALUE;
        add_array(
            &layout,
            (series_array){
                table->name, NULL, table->values, table->rank, {table->axes[0], table->axes[1]}},
            values);
    }
    const int times = layout.count;
    add_array(&layout, (series_array){"t", .rank = 1, .axes = {times}}, SERIES_MOST_SNAPSHOTS);
    add_array(&layout,
              (series_array){"u", .rank = file->field.rank + 1, .axes = {times, 0, 1, 2, 3}},
              source_values(&file->field));
    return layout;
}

series_layout series_lay_out(const series *file) {
    return lay_out(file, file->extent.has_one_slot ? 1 : SERIES_SLOTS);
}

static void find_shape(const series_layout *layout, const series_array *array, int64_t snapshots,
                       hsize_t *shape) {
    for (int k = 0; k < array->rank; k++) {
        const field_grid *axis = layout->arrays[array->axes[k]].axis;
        shape[k] = (hsize_t)(axis ? axis->count : snapshots);
    }
}

static void describe(h5_scope *scope, hid_t root, const series *file) {
    h5_put_text(scope, root, "format", SERIES_FORMAT);
    h5_put(scope, root, "format_version", H5T_NATIVE_INT, 0, &(int){FORMAT_VERSION});
    h5_put_text(scope, root, "imexrk_version", imex_version());
    if (file->run[0])
        h5_put_text(scope, root, "run", file->run);
    for (const series_fact *fact = file->facts; fact->name; fact++)
        if (fact->text)
            h5_put_text(scope, root, fact->name, fact->text);
        else
            h5_put(scope, root, fact->name, H5T_NATIVE_DOUBLE, 0, &fact->number);
}

static int64_t size_of(h5_scope *scope, hid_t file) {
    hsize_t size = 0;
    h5_check(scope, H5Fget_filesize(file, &size));
    return (int64_t)size;
}

/* libhdf5 puts what it makes next at the end of the file. */
static void skip_to(h5_scope *scope, hid_t file, int64_t offset) {
    const int64_t size = size_of(scope, file);
    h5_check(scope, size <= offset ? H5Fincrement_filesize(file, (hsize_t)(offset - size)) : -1);
}

/* A dataset gets its storage when it is first written. */
static void place_array(h5_scope *scope, hid_t file, hid_t dataset, const series_array *array) {
    const hsize_t origin[SOURCE_AXES + 1] = {0};
    const hid_t space = h5_keep(scope, H5Dget_space(dataset));
    skip_to(scope, file, array->offset);
    if (array->rank > 0)
        h5_check(scope, H5Sselect_elements(space, H5S_SELECT_SET, 1, origin));
    h5_check(scope, H5Dwrite(dataset, H5T_NATIVE_DOUBLE, h5_keep(scope, H5Screate(H5S_SCALAR)),
                             space, H5P_DEFAULT, &(double){0}));
    h5_check(scope, H5Dget_offset(dataset) == (haddr_t)array->offset ? 0 : -1);
}

/* The format is named, as libhdf5's default changes between its versions. */
static hid_t create_file(h5_scope *scope, const char *draft) {
    const hid_t access = h5_file_access(scope);
    h5_check(scope, H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_V18));
    h5_check(scope, H5Pset_meta_block_size(access, 0));
    h5_check(scope, H5Pset_small_data_block_size(access, 0));
    return h5_keep(scope, H5Fcreate(draft, H5F_ACC_TRUNC, H5P_DEFAULT, access));
}

static void create_arrays(h5_scope *scope, hid_t group, const series_layout *layout,
                          int64_t snapshots, hid_t *datasets) {
    const hid_t creation = h5_keep(scope, H5Pcreate(H5P_DATASET_CREATE));
    h5_check(scope, H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
    h5_check(scope, H5Pset_obj_track_times(creation, false));
    for (int k = 0; k < layout->count; k++) { /* an axis comes before the arrays that use it */
        const series_array *array = &layout->arrays[k];
        hsize_t shape[SOURCE_AXES + 1];
        find_shape(layout, array, snapshots, shape);
        const hid_t space = h5_keep(scope, H5Screate_simple(array->rank, shape, NULL));
        datasets[k] = h5_keep(scope, H5Dcreate2(group, array->name, H5T_NATIVE_DOUBLE, space,
                                                H5P_DEFAULT, creation, H5P_DEFAULT));
        for (int axis = 0; axis < array->rank; axis++) {
            const int scale = array->axes[axis];
            h5_check(scope, scale == k
                                ? H5DSset_scale(datasets[k], array->name)
                                : H5DSattach_scale(datasets[k], datasets[scale], (unsigned)axis));
        }
    }
}

bool series_draft(const series *file, const char *draft, header_place *place) {
    const series_layout layout = series_lay_out(file);
    hid_t datasets[SERIES_ARRAYS] = {0};
    hobj_ref_t address = 0;
    h5_scope scope = h5_begin();
    const hid_t made = create_file(&scope, draft);
    hid_t group = made;
    if (place->slot > 0) {
        skip_to(&scope, made, place->slot * layout.slot_bytes);
        group = h5_keep(&scope, H5Gcreate2(made, "g", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    }
    h5_check(&scope, H5Rcreate(&address, group, ".", H5R_OBJECT, -1));
    create_arrays(&scope, group, &layout, file->extent.held, datasets);
    describe(&scope, group, file);
    place->root = (int64_t)address;
    place->end = size_of(&scope, made);
    h5_check(&scope, place->end <= (place->slot + 1) * layout.slot_bytes ? 0 : -1);
    for (int k = 0; k < layout.count; k++)
        place_array(&scope, made, datasets[k], &layout.arrays[k]);
    const int64_t end = series_field_offset(&layout, file->extent.held) + place->lead;
    skip_to(&scope, made, end);
    struct stat status; /* nothing may be added on closing */
    return h5_end(&scope) && stat(draft, &status) == 0 && status.st_size == end;
}

static bool agrees(hid_t root, const series_fact *fact) {
    char text[64];
    double number = 0;
    int count = 0;
    if (fact->text)
        return h5_get_text(root, fact->name, text, sizeof text) && strcmp(text, fact->text) == 0;
    return h5_get_numbers(root, fact->name, &number, 1, &count) && number == fact->number;
}

static bool has_field_of(hid_t u, const series_layout *layout) {
    return H5Dget_offset(u) == (haddr_t)series_field(layout)->offset;
}

bool series_has_one_slot(const series *file, const char *name) {
    const series_layout layout = lay_out(file, 1);
    h5_scope scope = h5_begin();
    const bool has_one =
        has_field_of(h5_keep(&scope, H5Dopen2(h5_open(&scope, name), "u", H5P_DEFAULT)), &layout);
    return h5_end(&scope) && has_one;
}

/* Ends the iteration with 1 at an attribute that is neither ours nor a dimension scale's. */
static herr_t find_added(hid_t object, const char *name, const H5A_info_t *about, void *user) {
    static const char *const known[] = {
        "format", "format_version", "imexrk_version", "run", "CLASS",
        "NAME",   "REFERENCE_LIST", "DIMENSION_LIST", NULL};
    (void)object, (void)about;
    for (const char *const *next = known; *next; next++)
        if (strcmp(name, *next) == 0)
            return 0;
    for (const series_fact *fact = user; fact->name; fact++)
        if (strcmp(name, fact->name) == 0)
            return 0;
    return 1;
}

bool series_has_additions(const series *file, const char *name) {
    const series_layout layout = series_lay_out(file);
    series_fact facts[SERIES_FACTS + 1];
    H5G_info_t group = {0};
    h5_scope scope = h5_begin();
    const hid_t root = h5_open(&scope, name);
    memcpy(facts, file->facts, sizeof facts);
    bool has_some = H5Gget_info(root, &group) < 0 || group.nlinks != (hsize_t)layout.count;
    for (int k = -1; k < layout.count && !has_some; k++)
        has_some = H5Aiterate_by_name(root, k < 0 ? "." : layout.arrays[k].name, H5_INDEX_NAME,
                                      H5_ITER_NATIVE, NULL, find_added, facts, H5P_DEFAULT) != 0;
    h5_end(&scope);
    return has_some;
}

static bool is_of_this_run(hid_t root, const series *file, io_error *objection) {
    char run[RUN_LETTERS + 2];
    if (!h5_has_format(root, SERIES_FORMAT) ||
        !agrees(root, &(series_fact){"format_version", .number = FORMAT_VERSION}))
        return io_fail(objection, "it is not a series of format %d, or is damaged", FORMAT_VERSION);
    for (const series_fact *fact = file->facts; fact->name; fact++)
        if (!fact->may_change && !agrees(root, fact))
            return io_fail(objection, "it has another %s", fact->name);
    h5_get_text(root, "run", run, sizeof run);
    return strcmp(run, file->run) == 0 || io_fail(objection, "another run wrote it");
}

int64_t series_count_snapshots(const series *file, const char *name, io_error *objection) {
    const series_layout layout = series_lay_out(file);
    h5_scope scope = h5_begin();
    const hid_t root = h5_open(&scope, name), u = h5_keep(&scope, H5Dopen2(root, "u", H5P_DEFAULT));
    hsize_t shape[H5S_MAX_RANK] = {0}, expected[H5S_MAX_RANK] = {0};
    H5Sget_simple_extent_dims(h5_keep(&scope, H5Dget_space(u)), shape, NULL);
    find_shape(&layout, series_field(&layout), (int64_t)shape[0], expected);
    const bool matches =
        is_of_this_run(root, file, objection) &&
        (memcmp(shape, expected, sizeof shape) == 0 || io_fail(objection, "it has another grid")) &&
        ((shape[0] > 0 && shape[0] <= SERIES_MOST_SNAPSHOTS && has_field_of(u, &layout)) ||
         io_fail(objection, "another tool has rewritten it"));
    h5_end(&scope);
    return matches ? (int64_t)shape[0] : 0;
}
