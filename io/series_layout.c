#include "io/series_layout.h"

#include "io/h5.h"

#include <hdf5_hl.h>
#include <imexrk/imexrk.h>
#include <string.h>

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

series_layout series_lay_out(const series *file) {
    const int64_t header_bytes = SERIES_MOST_HEADER_BYTES / (file->tables[0].name ? 1 : 4);
    series_layout layout = {0};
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

static void find_shape(const series_layout *layout, const series_array *array, int64_t snapshots,
                       hsize_t *shape) {
    for (int k = 0; k < array->rank; k++) {
        const field_grid *axis = layout->arrays[array->axes[k]].axis;
        shape[k] = (hsize_t)(axis ? axis->count : snapshots);
    }
}

static void describe(h5_scope *scope, hid_t root, const series_fact *facts) {
    h5_put_text(scope, root, "format", SERIES_FORMAT);
    h5_put(scope, root, "format_version", H5T_NATIVE_INT, 0, &(int){FORMAT_VERSION});
    h5_put_text(scope, root, "imexrk_version", imex_version());
    for (; facts->name; facts++)
        if (facts->text)
            h5_put_text(scope, root, facts->name, facts->text);
        else
            h5_put(scope, root, facts->name, H5T_NATIVE_DOUBLE, 0, &facts->number);
}

/* A dataset gets its storage, at the end of the file, when it is first written. */
static void place(h5_scope *scope, hid_t root, hid_t dataset, const series_array *array) {
    const hsize_t origin[SOURCE_AXES + 1] = {0}, offset = (hsize_t)array->offset;
    hsize_t size = 0;
    const hid_t space = h5_keep(scope, H5Dget_space(dataset));
    h5_check(scope, H5Fget_filesize(root, &size));
    h5_check(scope, size <= offset ? H5Fincrement_filesize(root, offset - size) : -1);
    if (array->rank > 0)
        h5_check(scope, H5Sselect_elements(space, H5S_SELECT_SET, 1, origin));
    h5_check(scope, H5Dwrite(dataset, H5T_NATIVE_DOUBLE, h5_keep(scope, H5Screate(H5S_SCALAR)),
                             space, H5P_DEFAULT, &(double){0}));
    h5_check(scope, H5Dget_offset(dataset) == offset ? 0 : -1);
}

bool series_draft(const series *file, const char *draft, int64_t snapshots) {
    const series_layout layout = series_lay_out(file);
    h5_scope scope = h5_begin();
    const hid_t access = h5_file_access(&scope),
                creation = h5_keep(&scope, H5Pcreate(H5P_DATASET_CREATE));
    h5_check(&scope, H5Pset_meta_block_size(access, 0));
    h5_check(&scope, H5Pset_small_data_block_size(access, 0));
    h5_check(&scope, H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
    h5_check(&scope, H5Pset_obj_track_times(creation, false));
    const hid_t root = h5_keep(&scope, H5Fcreate(draft, H5F_ACC_TRUNC, H5P_DEFAULT, access));
    hid_t datasets[SERIES_ARRAYS] = {0};
    for (int k = layout.count - 1; k >= 0;
         k--) { /* u and t first: all that changes is in one page */
        const series_array *array = &layout.arrays[k];
        hsize_t shape[SOURCE_AXES + 1];
        find_shape(&layout, array, snapshots, shape);
        const hid_t space = h5_keep(&scope, H5Screate_simple(array->rank, shape, NULL));
        datasets[k] = h5_keep(&scope, H5Dcreate2(root, array->name, H5T_NATIVE_DOUBLE, space,
                                                 H5P_DEFAULT, creation, H5P_DEFAULT));
    }
    for (int k = 0; k < layout.count; k++) /* an axis comes before the arrays that use it */
        for (int axis = 0; axis < layout.arrays[k].rank; axis++) {
            const int scale = layout.arrays[k].axes[axis];
            h5_check(&scope, scale == k
                                 ? H5DSset_scale(datasets[k], layout.arrays[k].name)
                                 : H5DSattach_scale(datasets[k], datasets[scale], (unsigned)axis));
        }
    describe(&scope, root, file->facts);
    for (int k = 0; k < layout.count; k++)
        place(&scope, root, datasets[k], &layout.arrays[k]);
    return h5_end(&scope);
}

static bool agrees(hid_t root, const series_fact *fact) {
    char text[64];
    double number = 0;
    int count = 0;
    if (fact->text)
        return h5_get_text(root, fact->name, text, sizeof text) && strcmp(text, fact->text) == 0;
    return h5_get_numbers(root, fact->name, &number, 1, &count) && number == fact->number;
}

int64_t series_count_snapshots(const series *file) {
    const series_layout layout = series_lay_out(file);
    h5_scope scope = h5_begin();
    const hid_t root = h5_open(&scope, file->path),
                u = h5_keep(&scope, H5Dopen2(root, "u", H5P_DEFAULT));
    hsize_t shape[H5S_MAX_RANK] = {0}, expected[H5S_MAX_RANK] = {0};
    H5Sget_simple_extent_dims(h5_keep(&scope, H5Dget_space(u)), shape, NULL);
    find_shape(&layout, series_field(&layout), (int64_t)shape[0], expected);
    bool matches = h5_has_format(root, SERIES_FORMAT) &&
                   agrees(root, &(series_fact){"format_version", .number = FORMAT_VERSION}) &&
                   shape[0] <= SERIES_MOST_SNAPSHOTS &&
                   memcmp(shape, expected, sizeof shape) == 0 &&
                   H5Dget_offset(u) == (haddr_t)series_field(&layout)->offset;
    for (const series_fact *fact = file->facts; fact->name; fact++)
        matches = matches && (fact->may_change || agrees(root, fact));
    return h5_end(&scope) && matches ? (int64_t)shape[0] : 0;
}
