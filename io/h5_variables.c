#include "io/h5_variables.h"

#include <stdio.h>
#include <string.h>

#define OCTAVE_VALUE "/value"

bool h5_check_is_numeric(hid_t dataset, const char *path, io_error *error) {
    char kind[64] = "";
    h5_scope scope = h5_begin();
    const H5T_class_t stored = H5Tget_class(h5_keep(&scope, H5Dget_type(dataset)));
    const int rank = H5Sget_simple_extent_ndims(h5_keep(&scope, H5Dget_space(dataset)));
    h5_end(&scope);
    if (H5Aexists(dataset, "MATLAB_empty") > 0 || H5Aexists(dataset, "OCTAVE_EMPTY_MATRIX") > 0)
        return io_fail(error, "'%s' is empty", path);
    if (h5_get_text(dataset, "MATLAB_class", kind, sizeof kind) && strcmp(kind, "double") != 0 &&
        strcmp(kind, "single") != 0 && strcmp(kind, "logical") != 0 &&
        strncmp(kind + (kind[0] == 'u'), "int", 3) != 0)
        return io_fail(error, "'%s' is a MATLAB %s, not an array of real numbers", path, kind);
    return (rank > 0 && (stored == H5T_FLOAT || stored == H5T_INTEGER)) ||
           io_fail(error, "'%s' is not an array of real numbers", path);
}

static bool has_attribute(hid_t file, const char *path, const char *name) {
    return H5Aexists_by_name(file, path, name, H5P_DEFAULT) > 0;
}

/* netCDF makes a dataset, and never writes it, for a dimension that has no coordinate. */
static bool is_bare_dimension(hid_t dataset) {
    static const char mark[] = "This is a netCDF dimension but not a netCDF variable";
    char name[128];
    return h5_get_text(dataset, "NAME", name, sizeof name) && !strncmp(name, mark, strlen(mark));
}

typedef struct {
    char coordinates[4096]; /* the names that variables list as such, each between spaces */
    field_choice choice;
} survey;

static void note_coordinates_of(hid_t object, survey *found) {
    char listed[1024];
    const size_t used = strlen(found->coordinates);
    if (h5_get_text(object, "coordinates", listed, sizeof listed))
        snprintf(found->coordinates + used, sizeof found->coordinates - used, " %s ", listed);
}

static herr_t note_coordinates(hid_t file, const char *path, const H5L_info_t *link, void *user) {
    h5_scope scope = h5_begin();
    if (link->type == H5L_TYPE_HARD)
        note_coordinates_of(h5_keep(&scope, H5Oopen(file, path, H5P_DEFAULT)), user);
    h5_end(&scope);
    return 0;
}

static field_likelihood likelihood_of(hid_t dataset, const char *name, const survey *found) {
    char kind[32], listed[FIELD_NAME_BYTES + 2];
    snprintf(listed, sizeof listed, " %s ", name);
    h5_scope scope = h5_begin();
    const hssize_t values = H5Sget_simple_extent_npoints(h5_keep(&scope, H5Dget_space(dataset)));
    const bool is_complex = H5Tget_class(h5_keep(&scope, H5Dget_type(dataset))) == H5T_COMPOUND;
    h5_end(&scope);
    const bool is_coordinate =
        strstr(found->coordinates, listed) ||
        (h5_get_text(dataset, "CLASS", kind, sizeof kind) && strcmp(kind, "DIMENSION_SCALE") == 0);
    const bool is_data = is_complex || h5_check_is_numeric(dataset, name, &(io_error){""});
    return values > 1 && is_data && !is_coordinate ? LIKELY_FIELD : UNLIKELY_FIELD;
}

/* MATLAB keeps the contents of cells and objects under names that start with #, and makes a group
 * of a sparse array. Octave makes a group of every variable. */
static herr_t consider(hid_t file, const char *path, const H5L_info_t *link, void *user) {
    survey *found = user;
    char group[FIELD_NAME_BYTES];
    snprintf(group, sizeof group, "/%.*s",
             strchr(path, '/') ? (int)(path_base(path) - path) - 1 : 0, path);
    const bool is_octaves = has_attribute(file, group, "OCTAVE_NEW_FORMAT");
    if (link->type != H5L_TYPE_HARD || !strncmp(path, "#refs#", 6) ||
        !strncmp(path, "#subsystem#", 11) || has_attribute(file, group, "MATLAB_sparse") ||
        (is_octaves && strcmp(path_base(path), &OCTAVE_VALUE[1]) != 0))
        return 0;
    const char *name = path_base(is_octaves ? group : path);
    h5_scope scope = h5_begin();
    const hid_t object = h5_keep(&scope, H5Oopen(file, path, H5P_DEFAULT));
    if (H5Aexists(object, "MATLAB_sparse") > 0)
        field_choice_add(&found->choice, name, path, LIKELY_FIELD);
    else if (H5Iget_type(object) == H5I_DATASET && !is_bare_dimension(object))
        field_choice_add(&found->choice, name, path, likelihood_of(object, name, found));
    h5_end(&scope);
    return 0;
}

static bool is_variable(hid_t file, const char *path) {
    h5_scope scope = h5_begin();
    const bool is_bare = is_bare_dimension(h5_keep(&scope, H5Dopen2(file, path, H5P_DEFAULT)));
    return h5_end(&scope) && !is_bare;
}

bool h5_find_field(hid_t file, char path[FIELD_NAME_BYTES], io_error *error) {
    survey found = {0};
    if (is_variable(file, "u")) {
        field_choice_add(&found.choice, "u", "u", NAMED_FIELD);
    } else {
        note_coordinates_of(file, &found);
        H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, note_coordinates, &found);
        H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, consider, &found);
    }
    memcpy(path, found.choice.path, FIELD_NAME_BYTES);
    return field_choice_is_made(&found.choice, error) &&
           (!has_attribute(file, path, "MATLAB_sparse") ||
            io_fail(error, "'%s' is a sparse MATLAB array; save it after full()", path));
}

/* Beside the field, or else at the root. */
void h5_find_positions(hid_t file, const char *field, char path[FIELD_NAME_BYTES]) {
    snprintf(path, FIELD_NAME_BYTES, "%.*sx", (int)(path_base(field) - field), field);
    if (!is_variable(file, path))
        snprintf(path, FIELD_NAME_BYTES, "%s",
                 is_variable(file, "x")                ? "x"
                 : is_variable(file, "x" OCTAVE_VALUE) ? "x" OCTAVE_VALUE
                                                       : "");
}
