#include "io/source.h"

#include "io/npy.h"
#include "io/replace.h"

#include <errno.h>
#include <unistd.h>

enum { VALUE = sizeof(double) };

static int64_t product(const field_source *field, int first_axis, int end_axis) {
    int64_t values = 1;
    for (int axis = first_axis; axis < end_axis; axis++)
        values *= field->axes[axis].count;
    return values;
}

int64_t source_values(const field_source *field) {
    return product(field, 0, field->rank);
}

bool write_at(int descriptor, const void *data, int64_t bytes, int64_t offset) {
    for (ssize_t done; bytes > 0; bytes -= done, offset += done, data = (const char *)data + done)
        if ((done = pwrite(descriptor, data, (size_t)bytes, offset)) <= 0)
            return false;
    return true;
}

/* Takes `count` values that lie together in the field, from index `first`. */
typedef bool run_fn(const void *target, const double *values, int64_t first, int64_t count);

static bool for_each_run(const field_source *field, run_fn *take, const void *target) {
    if (field->values)
        return take(target, field->values, 0, source_values(field));
    const int axis = field->sliced_axis;
    const int64_t slices = field->axes[axis].count, length = product(field, axis + 1, field->rank);
    for (int64_t index = 0; index < slices; index++) {
        const double *slice = field->slice(field->user, index);
        errno = EIO;
        for (int64_t run = 0; run < product(field, 0, axis); run++)
            if (!slice ||
                !take(target, slice + run * length, (run * slices + index) * length, length))
                return false;
    }
    return true;
}

typedef struct {
    int descriptor;
    int64_t offset;
} raw_target;

static bool take_raw(const void *target, const double *values, int64_t first, int64_t count) {
    const raw_target *to = target;
    return write_at(to->descriptor, values, VALUE * count, to->offset + VALUE * first);
}

bool source_write_at(int descriptor, const field_source *field, int64_t offset) {
    return for_each_run(field, take_raw, &(raw_target){descriptor, offset});
}

typedef struct {
    FILE *stream;
    const field_source *field;
    int spatial_axes;
} text_target;

/* A row for each point: its position, fastest axis first, and its components. */
static bool take_text(const void *target, const double *values, int64_t first, int64_t count) {
    const text_target *to = target;
    const int64_t components = product(to->field, to->spatial_axes, to->field->rank);
    for (int64_t i = 0; i < count && !ferror(to->stream); i += components) {
        int64_t rest = (first + i) / components;
        for (int axis = to->spatial_axes - 1; axis >= 0; rest /= to->field->axes[axis--].count)
            fprintf(to->stream, "%.17g,",
                    field_position(&to->field->axes[axis], rest % to->field->axes[axis].count));
        for (int64_t k = 0; k < components; k++)
            fprintf(to->stream, "%.17g%c", values[i + k], k + 1 < components ? ',' : '\n');
    }
    return !ferror(to->stream);
}

static bool write_csv(FILE *stream, const field_source *field) {
    const text_target target = {stream, field, field->rank - (field->components != NULL)};
    for (int axis = target.spatial_axes - 1; axis >= 0; axis--)
        fprintf(stream, "%s,", field->axes[axis].name);
    fprintf(stream, "%s\n", field->components ? field->components : "u");
    return for_each_run(field, take_text, &target);
}

static bool write_npy(FILE *stream, const field_source *field) {
    int64_t shape[SOURCE_AXES];
    for (int axis = 0; axis < field->rank; axis++)
        shape[axis] = field->axes[axis].count;
    npy_write_header(stream, field->rank, shape);
    return fflush(stream) == 0 && source_write_at(fileno(stream), field, NPY_HEADER_BYTES);
}

bool source_write(const char *path, const field_source *field, io_error *error) {
    replacement file;
    if (!replacement_open(&file, path, error))
        return false;
    if (has_extension(path, ".csv") ? write_csv(file.stream, field) : write_npy(file.stream, field))
        return replacement_commit(&file, error);
    cannot_write(error, path, errno);
    replacement_discard(&file);
    return false;
}
