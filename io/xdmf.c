#include "io/xdmf.h"

#include "io/h5.h"
#include "io/replace.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char *without_folder(const char *path) {
    return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

bool xdmf_name(const char *series_path, char name[PATH_MAX], io_error *error) {
    const char *own = without_folder(series_path);
    bool is_plain = own[0] != ' ';
    for (; *own; own++)
        is_plain = is_plain && *own != ':' && !iscntrl((unsigned char)*own);
    if (!is_plain)
        return io_fail(error,
                       "XDMF cannot refer to '%s': the name must have no colon, control character "
                       "or leading space",
                       series_path);
    return snprintf(name, PATH_MAX, "%.*s.xdmf", (int)(strlen(series_path) - strlen(".h5")),
                    series_path) < PATH_MAX ||
           io_fail(error, "the name '%s' is too long", series_path);
}

static void put_array(FILE *stream, const char *file, const char *array, int rank,
                      const hsize_t *shape) {
    fputs("<DataItem Format=\"HDF\" NumberType=\"Float\" Precision=\"8\" Dimensions=\"", stream);
    for (int k = 0; k < rank; k++)
        fprintf(stream, "%llu%s", (unsigned long long)shape[k], k + 1 < rank ? " " : "\">");
    for (; *file; file++)
        if (strchr("&<>", *file))
            fprintf(stream, "&#%d;", *file);
        else
            fputc(*file, stream);
    fprintf(stream, ":/%s</DataItem>\n", array);
}

static void put_snapshot(FILE *stream, const char *file, const hsize_t *shape, hsize_t index,
                         double t) {
    char points[80];
    snprintf(points, sizeof points, "%llu %llu %llu", (unsigned long long)shape[1],
             (unsigned long long)shape[2], (unsigned long long)shape[3]);
    fprintf(stream,
            "<Grid Name=\"flow\" GridType=\"Uniform\">\n<Time Value=\"%.17g\"/>\n"
            "<Topology TopologyType=\"3DRectMesh\" Dimensions=\"%s\"/>\n"
            "<Geometry GeometryType=\"VXVYVZ\">\n",
            t, points);
    put_array(stream, file, "x", 1, &shape[3]);
    put_array(stream, file, "y", 1, &shape[2]);
    put_array(stream, file, "z", 1, &shape[1]);
    fprintf(
        stream,
        "</Geometry>\n<Attribute Name=\"velocity\" AttributeType=\"Vector\" Center=\"Node\">\n"
        "<DataItem ItemType=\"HyperSlab\" Dimensions=\"%s 3\">\n"
        "<DataItem Format=\"XML\" Dimensions=\"3 5\">%llu 0 0 0 0 1 1 1 1 1 1 %s 3</DataItem>\n",
        points, (unsigned long long)index, points);
    put_array(stream, file, "u", XDMF_RANK + 1, shape);
    fputs("</DataItem>\n</Attribute>\n</Grid>\n", stream);
}

/* The times, to be freed; or NULL if it is not such a series. */
static double *read_series(const char *path, hsize_t shape[H5S_MAX_RANK]) {
    h5_scope scope = h5_begin();
    const hid_t root = h5_open(&scope, path), u = h5_keep(&scope, H5Dopen2(root, "u", H5P_DEFAULT));
    const hid_t t = h5_keep(&scope, H5Dopen2(root, "t", H5P_DEFAULT));
    const bool fits =
        H5Sget_simple_extent_dims(h5_keep(&scope, H5Dget_space(u)), shape, NULL) == XDMF_RANK + 1 &&
        H5Sget_simple_extent_npoints(h5_keep(&scope, H5Dget_space(t))) == (hssize_t)shape[0];
    double *times = fits ? calloc(shape[0] + 1, sizeof *times) : NULL;
    h5_check(&scope,
             times ? H5Dread(t, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, times) : -1);
    if (h5_end(&scope))
        return times;
    free(times);
    return NULL;
}

bool xdmf_write(const char *series_path, io_error *error) {
    char name[PATH_MAX];
    hsize_t shape[H5S_MAX_RANK] = {0};
    replacement file;
    double *times = read_series(series_path, shape);
    if (!times)
        return io_fail(error, "cannot read back the series '%s'", series_path);
    const bool opened = xdmf_name(series_path, name, error) && replacement_open(&file, name, error);
    if (opened) {
        fputs("<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
              "<Grid Name=\"series\" GridType=\"Collection\" CollectionType=\"Temporal\">\n",
              file.stream);
        for (hsize_t k = 0; k < shape[0]; k++)
            put_snapshot(file.stream, without_folder(series_path), shape, k, times[k]);
        fputs("</Grid>\n</Domain>\n</Xdmf>\n", file.stream);
    }
    free(times);
    return opened && replacement_commit(&file, error);
}
