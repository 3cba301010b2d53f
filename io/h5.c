#include "io/h5.h"

#include <string.h>

h5_scope h5_begin(void) {
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return (h5_scope){0};
}

hid_t h5_keep(h5_scope *scope, hid_t object) {
    if (object < 0 || (size_t)scope->count == sizeof scope->open / sizeof *scope->open)
        scope->failed = true;
    else
        scope->open[scope->count++] = object;
    return object;
}

void h5_check(h5_scope *scope, herr_t status) {
    scope->failed = scope->failed || status < 0;
}

bool h5_end(h5_scope *scope) {
    while (scope->count > 0)
        h5_check(scope, H5Idec_ref(scope->open[--scope->count]));
    return !scope->failed;
}

hid_t h5_file_access(h5_scope *scope) {
    const hid_t access = h5_keep(scope, H5Pcreate(H5P_FILE_ACCESS));
    h5_check(scope, H5Pset_file_locking(access, false, true));
    return access;
}

hid_t h5_open(h5_scope *scope, const char *path) {
    return h5_keep(scope, H5Fopen(path, H5F_ACC_RDONLY, h5_file_access(scope)));
}

void h5_put(h5_scope *scope, hid_t object, const char *name, hid_t type, hsize_t count,
            const void *values) {
    h5_scope local = h5_begin();
    const hid_t space =
        h5_keep(&local, count ? H5Screate_simple(1, &count, NULL) : H5Screate(H5S_SCALAR));
    h5_check(&local, H5Awrite(h5_keep(&local, H5Acreate2(object, name, type, space, H5P_DEFAULT,
                                                         H5P_DEFAULT)),
                              type, values));
    h5_check(scope, h5_end(&local) ? 0 : -1);
}

/* The text has a fixed length, which keeps it in the object's header, under that header's checksum.
 */
void h5_put_text(h5_scope *scope, hid_t object, const char *name, const char *text) {
    h5_scope local = h5_begin();
    const hid_t type = h5_keep(&local, H5Tcopy(H5T_C_S1));
    h5_check(&local, H5Tset_size(type, strlen(text) + 1));
    h5_put(&local, object, name, type, 0, text);
    h5_check(scope, h5_end(&local) ? 0 : -1);
}

static bool read_varying_text(hid_t attribute, hid_t type, char *text, size_t room) {
    char *held = NULL;
    const bool fits = H5Aread(attribute, type, &held) >= 0 && held && strlen(held) < room;
    if (fits)
        memcpy(text, held, strlen(held) + 1);
    H5free_memory(held);
    return fits;
}

bool h5_get_text(hid_t object, const char *name, char *text, size_t room) {
    h5_scope scope = h5_begin();
    const hid_t attribute = h5_keep(&scope, H5Aopen(object, name, H5P_DEFAULT));
    const hid_t type = h5_keep(&scope, H5Aget_type(attribute));
    memset(text, 0, room);
    const bool is_read =
        H5Tget_class(type) == H5T_STRING &&
        H5Sget_simple_extent_npoints(h5_keep(&scope, H5Aget_space(attribute))) == 1 &&
        (H5Tis_variable_str(type) > 0
             ? read_varying_text(attribute, type, text, room)
             : H5Tget_size(type) < room && H5Aread(attribute, type, text) >= 0);
    return h5_end(&scope) && is_read;
}

bool h5_get_numbers(hid_t object, const char *name, double *values, int room, int *count) {
    h5_scope scope = h5_begin();
    const hid_t attribute = h5_keep(&scope, H5Aopen(object, name, H5P_DEFAULT));
    const hssize_t length = H5Sget_simple_extent_npoints(h5_keep(&scope, H5Aget_space(attribute)));
    *count = length > 0 && length <= room ? (int)length : 0;
    h5_check(&scope, *count > 0 ? H5Aread(attribute, H5T_NATIVE_DOUBLE, values) : -1);
    return h5_end(&scope);
}

bool h5_has_format(hid_t file, const char *format) {
    char text[64];
    return h5_get_text(file, "format", text, sizeof text) && strcmp(text, format) == 0;
}
