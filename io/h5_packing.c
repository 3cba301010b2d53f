#include "io/h5_packing.h"

#include <math.h>
#include <strings.h>

typedef struct {
    bool is_float, is_signed;
    int bytes;
} stored_type;

/* Leaves the numbers alone if the attribute is absent. With no `count`, it must fill the room. */
static bool read_numbers(hid_t dataset, const char *name, double *numbers, int room, int *count,
                         io_error *error) {
    int found = 0;
    if (H5Aexists(dataset, name) <= 0)
        return true;
    if (!h5_get_numbers(dataset, name, numbers, room, &found) || (!count && found != room))
        return io_fail(error, "its %s is not %s", name, room == 2 ? "two numbers" : "a number");
    if (count)
        *count += found;
    return true;
}

static double with_true_sign(const h5_packing *packing, double stored) {
    if (packing->is_unsigned)
        return stored < 0 ? stored + packing->wrap : stored;
    return stored >= packing->wrap / 2 ? stored - packing->wrap : stored;
}

/* What netCDF leaves where nothing was written; NaN where that could as well be data. */
static double default_fill(stored_type type, bool is_packed) {
    const double range = ldexp(1, 8 * type.bytes);
    if (type.is_float)
        return 0x1.ep122;
    if (type.bytes == 1 || is_packed)
        return NAN;
    return type.is_signed ? 1 - range / 2 : range - 1;
}

static bool holds_floats(hid_t dataset, const char *name) {
    h5_scope scope = h5_begin();
    const hid_t attribute = h5_keep(&scope, H5Aopen(dataset, name, H5P_DEFAULT));
    const bool is_float = H5Tget_class(h5_keep(&scope, H5Aget_type(attribute))) == H5T_FLOAT;
    return h5_end(&scope) && is_float;
}

/* The range is of the stored numbers. Some writers give it for the values, in floats; it is then
 * left unused, as rounding could put a true value outside it. */
static bool read_range(hid_t dataset, stored_type type, h5_packing *packing, io_error *error) {
    double range[2] = {-INFINITY, INFINITY};
    if (!type.is_float &&
        (holds_floats(dataset, "valid_range") || holds_floats(dataset, "valid_min") ||
         holds_floats(dataset, "valid_max")))
        return true;
    if (!read_numbers(dataset, "valid_min", range, 1, NULL, error) ||
        !read_numbers(dataset, "valid_max", range + 1, 1, NULL, error) ||
        !read_numbers(dataset, "valid_range", range, 2, NULL, error))
        return false;
    const bool is_single = type.is_float && type.bytes == sizeof(float);
    packing->least = is_single ? (float)range[0] : with_true_sign(packing, range[0]);
    packing->most = is_single ? (float)range[1] : with_true_sign(packing, range[1]);
    return true;
}

static stored_type type_of(hid_t dataset) {
    h5_scope scope = h5_begin();
    const hid_t type = h5_keep(&scope, H5Dget_type(dataset));
    const bool is_float = H5Tget_class(type) == H5T_FLOAT;
    const stored_type found = {is_float, is_float || H5Tget_sign(type) == H5T_SGN_2,
                               (int)H5Tget_size(type)};
    h5_end(&scope);
    return found;
}

bool h5_read_packing(hid_t file, hid_t dataset, h5_packing *packing, io_error *error) {
    const stored_type type = type_of(dataset);
    char sign[16];
    *packing = (h5_packing){.scale = 1, .least = -INFINITY, .most = INFINITY};
    if (!type.is_float && h5_get_text(dataset, "_Unsigned", sign, sizeof sign)) {
        packing->is_unsigned = strcasecmp(sign, "true") == 0;
        packing->wrap = packing->is_unsigned == type.is_signed ? ldexp(1, 8 * type.bytes) : 0;
    }
    if (!read_numbers(dataset, "scale_factor", &packing->scale, 1, NULL, error) ||
        !read_numbers(dataset, "add_offset", &packing->offset, 1, NULL, error) ||
        !read_numbers(dataset, "_FillValue", packing->missing, 1, &packing->marks, error))
        return false;
    if (packing->marks == 0 && H5Aexists(file, "_NCProperties") > 0)
        packing->missing[packing->marks++] = default_fill(type, packing->scale != 1);
    if (!read_numbers(dataset, "missing_value", packing->missing + packing->marks, PACKING_MARKS,
                      &packing->marks, error))
        return false;
    for (double *mark = packing->missing; mark < packing->missing + packing->marks; mark++)
        *mark = type.is_float && type.bytes == sizeof(float) ? (float)*mark
                                                             : with_true_sign(packing, *mark);
    return read_range(dataset, type, packing, error);
}

bool h5_unpack(const h5_packing *packing, double *numbers, int64_t first, int64_t count,
               io_error *error) {
    const bool is_packed = packing->scale != 1 || packing->offset != 0;
    for (int64_t i = 0; i < count; i++) {
        const double stored = with_true_sign(packing, numbers[i]);
        for (int k = 0; k < packing->marks; k++)
            if (stored == packing->missing[k])
                return io_fail(error,
                               "the value at index %lld is missing: it holds the fill value %g",
                               (long long)first + i, stored);
        if (stored < packing->least || stored > packing->most)
            return io_fail(
                error, "the value at index %lld counts as missing: %g is outside the valid_range",
                (long long)first + i, stored);
        numbers[i] = is_packed ? stored * packing->scale + packing->offset : stored;
    }
    return true;
}
