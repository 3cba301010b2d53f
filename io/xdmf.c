/* Each snapshot's entry gives the shape of the whole of u. Until the last rewrite, an entry keeps
 * the shape that u had when it was added, so that nothing before it has to change. */
#include "io/xdmf.h"

#include "io/checksum.h"
#include "io/series_layout.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

static const char footer[] = "</Grid>\n</Domain>\n</Xdmf>\n";

bool xdmf_name(const char *series_path, char name[PATH_MAX], io_error *error) {
    return snprintf(name, PATH_MAX, "%.*s.xdmf", (int)(strlen(series_path) - strlen(".h5")),
                    series_path) < PATH_MAX ||
           cannot_write(error, series_path, ENAMETOOLONG);
}

/* Passes a character, and returns it; or -1 if the bytes are not strictly UTF-8. */
static int next_character(const char **text) {
    static const int least[] = {0, 0x80, 0x800, 0x10000};
    const int lead = (unsigned char)*(*text)++;
    if (lead < 0x80)
        return lead;
    const int following = (lead >= 0xc0) + (lead >= 0xe0) + (lead >= 0xf0);
    int point = lead & 0x3f >> following;
    for (int k = 0; k < following; k++, ++*text) {
        if ((**text & 0xc0) != 0x80)
            return -1;
        point = point << 6 | (**text & 0x3f);
    }
    return following > 0 && lead < 0xf8 && point >= least[following] ? point : -1;
}

/* The ranges are those of XML's characters. XDMF's readers also end a name at a colon, strip its
 * spaces, and take a backslash for a slash. */
static bool can_refer_to(const char *name) {
    if (name[0] == ' ')
        return false;
    for (int point; (point = next_character(&name)) != 0;)
        if (point == ':' || point == '\\' ||
            !((point >= ' ' && point < 0xd800) || (point >= 0xe000 && point < 0xfffe) ||
              (point >= 0x10000 && point <= 0x10ffff)))
            return false;
    return true;
}

/* The series' own name; or if need be that of a hidden link to it, which is made. */
static bool find_reference(const char *path, char reference[PATH_MAX], io_error *error) {
    const char *base = path_base(path);
    char link_path[PATH_MAX];
    snprintf(reference, PATH_MAX, "%s", base);
    if (can_refer_to(base))
        return true;
    snprintf(reference, PATH_MAX, ".imexrk-%016llx.h5",
             (unsigned long long)checksum_of_bytes(0, base, strlen(base)));
    errno = ENAMETOOLONG;
    if (snprintf(link_path, PATH_MAX, "%.*s%s", (int)(base - path), path, reference) < PATH_MAX &&
        (symlink(base, link_path) == 0 || errno == EEXIST))
        return true;
    return io_fail(error,
                   "XDMF cannot refer to the name '%s', and no link with a plainer one can be "
                   "made: %s",
                   path, strerror(errno));
}

static void put_array(FILE *stream, const char *file, const char *array, int rank,
                      const long long *shape) {
    fputs("<DataItem Format=\"HDF\" NumberType=\"Float\" Precision=\"8\" Dimensions=\"", stream);
    for (int k = 0; k < rank; k++)
        fprintf(stream, "%lld%s", shape[k], k + 1 < rank ? " " : "\">");
    for (; *file; file++)
        if (strchr("&<>", *file))
            fprintf(stream, "&#%d;", *file);
        else
            fputc(*file, stream);
    fprintf(stream, ":/%s</DataItem>\n", array);
}

static void put_snapshot(FILE *stream, const char *file, const long long *shape, long long index,
                         double t) {
    char points[80];
    snprintf(points, sizeof points, "%lld %lld %lld", shape[1], shape[2], shape[3]);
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
        "<DataItem Format=\"XML\" Dimensions=\"3 5\">%lld 0 0 0 0 1 1 1 1 1 1 %s 3</DataItem>\n",
        points, index, points);
    put_array(stream, file, "u", XDMF_RANK + 1, shape);
    fputs("</DataItem>\n</Attribute>\n</Grid>\n", stream);
}

/* Snapshots [first, end), and the footer. */
static bool put_entries(FILE *stream, const series *described, int64_t first, int64_t end,
                        io_error *error) {
    const series_layout layout = series_lay_out(described);
    const field_grid *axes = described->field.axes;
    const long long shape[] = {end, axes[0].count, axes[1].count, axes[2].count, axes[3].count};
    char reference[PATH_MAX];
    if (!find_reference(described->path, reference, error))
        return false;
    for (int64_t k = first; k < end; k++) {
        double t;
        if (!read_at(described->descriptor, &t, sizeof t, series_time_offset(&layout, k)))
            return cannot_read(error, described->path, errno);
        put_snapshot(stream, reference, shape, k, t);
    }
    fputs(footer, stream);
    return true;
}

bool xdmf_rewrite(xdmf_file *file, const series *described, int64_t snapshots, io_error *error) {
    char name[PATH_MAX];
    replacement fresh;
    xdmf_close(file);
    if (!xdmf_name(described->path, name, error) || !replacement_open(&fresh, name, error))
        return false;
    fputs("<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
          "<Grid Name=\"series\" GridType=\"Collection\" CollectionType=\"Temporal\">\n",
          fresh.stream);
    if (!put_entries(fresh.stream, described, 0, snapshots, error)) {
        replacement_discard(&fresh);
        return false;
    }
    file->described = snapshots;
    return replacement_commit(&fresh, file->sets_aside ? &file->earlier : NULL, error) &&
           ((file->stream = fopen(name, "r+b")) || cannot_write(error, name, errno));
}

/* The new entries go over the footer in one write. */
bool xdmf_extend(xdmf_file *file, const series *described, io_error *error) {
    const int64_t first = file->described, end = described->header.shown;
    char name[PATH_MAX], *text = NULL;
    size_t bytes = 0;
    if (!file->stream)
        return xdmf_rewrite(file, described, end, error);
    if (first == end)
        return true;
    xdmf_name(described->path, name, error);
    FILE *entries = open_memstream(&text, &bytes);
    if (!entries)
        return cannot_write(error, name, errno);
    const bool is_made = put_entries(entries, described, first, end, error);
    const bool is_written =
        (fclose(entries) == 0 && is_made && fseek(file->stream, 0, SEEK_END) == 0 &&
         write_at(fileno(file->stream), text, (int64_t)bytes,
                  ftell(file->stream) - (long)strlen(footer))) ||
        (is_made && cannot_write(error, name, errno));
    free(text);
    file->described = end;
    return is_written;
}

void xdmf_close(xdmf_file *file) {
    if (file->stream)
        fclose(file->stream);
    file->stream = NULL;
}
