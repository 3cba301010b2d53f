#include "io/source.h"

#include "io/checksum.h"
#include "io/npy.h"

#include <errno.h>
#include <float.h>
#include <math.h>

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

/* Takes `count` values that lie together in the field, from index `first`. */
typedef bool run_fn(void *target, const double *values, int64_t first, int64_t count);

static bool for_each_run(const field_source *field, run_fn *take, void *target) {
    const int axis = field->sliced_axis;
    const int64_t slices = field->axes[axis].count, length = product(field, axis + 1, field->rank);
    if (field->values)
        return take(target, field->values, field->own.first * length, field->own.count * length);
    for (int64_t index = field->own.first; imex_range_holds(field->own, index); index++) {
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
    uint64_t *checksum;
} raw_target;

static bool take_raw(void *target, const double *values, int64_t first, int64_t count) {
    const raw_target *to = target;
    if (to->checksum)
        *to->checksum += checksum_of_values(values, first, count);
    return write_at(to->descriptor, values, VALUE * count, to->offset + VALUE * first);
}

bool source_write_at(int descriptor, const field_source *field, int64_t offset,
                     uint64_t *checksum) {
    return for_each_run(field, take_raw, &(raw_target){descriptor, offset, checksum});
}

typedef struct {
    int descriptor;
    int64_t offset;
    uint64_t checksum;
    double gap, size; /* the gap is DBL_MIN at least, if any bit differs */
} comparing;

static bool take_to_compare(void *target, const double *values, int64_t first, int64_t count) {
    enum { BLOCK_VALUES = 1 << 13 };
    comparing *with = target;
    double block[BLOCK_VALUES];
    with->checksum += checksum_of_values(values, first, count);
    for (int64_t done = 0; done < count; done += BLOCK_VALUES) {
        const int64_t part = count - done < BLOCK_VALUES ? count - done : BLOCK_VALUES;
        if (!read_at(with->descriptor, block, VALUE * part, with->offset + VALUE * (first + done)))
            return false;
        if (memcmp((const char *)block, (const char *)(values + done), (size_t)(VALUE * part)) != 0)
            with->gap = fmax(with->gap, DBL_MIN);
        for (int64_t i = 0; i < part; i++) {
            with->gap = fmax(with->gap, fabs(block[i] - values[done + i]));
            with->size = fmax(with->size, fmax(fabs(block[i]), fabs(values[done + i])));
        }
    }
    return true;
}

bool source_compare_at(const imex_ranks *ranks, int descriptor, const field_source *field,
                       int64_t offset, field_comparison *found) {
    comparing with = {descriptor, offset, .size = DBL_MIN};
    const bool is_read = for_each_run(field, take_to_compare, &with);
    const double gap = imex_ranks_largest(ranks, with.gap),
                 size = imex_ranks_largest(ranks, with.size);
    *found = (field_comparison){gap > 0 ? fmax(gap / size, DBL_MIN) : 0,
                                imex_ranks_wrapping_sum(ranks, with.checksum)};
    return imex_first_rank_with(ranks, !is_read) == IMEX_NO_RANK;
}

static bool begin_npy(const replacement *draft, void *job) {
    const field_source *field = job;
    int64_t shape[SOURCE_AXES];
    for (int axis = 0; axis < field->rank; axis++)
        shape[axis] = field->axes[axis].count;
    npy_write_header(draft->stream, field->rank, shape);
    return true;
}

static bool write_npy(int descriptor, const void *field) {
    return source_write_at(descriptor, field, NPY_HEADER_BYTES, NULL);
}

enum { TEXT_BYTES = 1 << 16, NUMBER_BYTES = 32 };

typedef struct {
    const field_source *field;
    int descriptor; /* -1 to count the bytes */
    int64_t offset; /* where the text goes in the file */
    int used;
    char text[TEXT_BYTES];
} text_target;

static int spatial_axes(const field_source *field) {
    return field->rank - (field->components != NULL);
}

static bool flush_text(text_target *to) {
    const bool written =
        to->descriptor < 0 || write_at(to->descriptor, to->text, to->used, to->offset);
    to->offset += to->used;
    to->used = 0;
    return written;
}

static bool put_number(text_target *to, double number, char after) {
    to->used += snprintf(to->text + to->used, NUMBER_BYTES, "%.17g%c", number, after);
    return to->used <= TEXT_BYTES - NUMBER_BYTES || flush_text(to);
}

/* A row for each point: its position, fastest axis first, and its components. */
static bool take_text(void *target, const double *values, int64_t first, int64_t count) {
    text_target *to = target;
    const field_grid *axes = to->field->axes;
    const int64_t components = product(to->field, spatial_axes(to->field), to->field->rank);
    bool written = true;
    for (int64_t i = 0; i < count && written; i += components) {
        int64_t rest = (first + i) / components;
        for (int axis = spatial_axes(to->field) - 1; axis >= 0; rest /= axes[axis--].count)
            written = written &&
                      put_number(to, field_position(&axes[axis], rest % axes[axis].count), ',');
        for (int64_t k = 0; k < components; k++)
            written = written && put_number(to, values[i + k], k + 1 < components ? ',' : '\n');
    }
    return written;
}

typedef struct {
    const imex_ranks *ranks;
    const field_source *field;
    int64_t header_bytes;
} csv_job;

static bool begin_csv(const replacement *draft, void *job) {
    csv_job *csv = job;
    for (int axis = spatial_axes(csv->field) - 1; axis >= 0; axis--)
        fprintf(draft->stream, "%s,", csv->field->axes[axis].name);
    fprintf(draft->stream, "%s\n", csv->field->components ? csv->field->components : "u");
    csv->header_bytes = ftell(draft->stream);
    return true;
}

/* A rank's rows follow those of the ranks before, so all but the last count their bytes first. */
static bool write_csv(int descriptor, const void *job) {
    const csv_job *csv = job;
    const imex_ranks *ranks = csv->ranks;
    text_target to = {csv->field, -1};
    const bool counted = ranks->own + 1 == ranks->count ||
                         (for_each_run(csv->field, take_text, &to) && flush_text(&to));
    to = (text_target){csv->field, descriptor,
                       csv->header_bytes + imex_ranks_sum_before(ranks, to.offset)};
    errno = EIO;
    return counted && for_each_run(csv->field, take_text, &to) && flush_text(&to);
}

bool source_write(const imex_ranks *ranks, const char *path, const field_source *field,
                  earlier_file *earlier, io_error *error) {
    field_source for_npy = *field;
    csv_job csv = {ranks, field};
    if (!has_extension(path, ".csv"))
        return replace_together(ranks, path, (file_recipe){begin_npy, write_npy}, &for_npy, earlier,
                                error);
    return replace_together(
        ranks, path,
        (file_recipe){begin_csv, write_csv, &csv.header_bytes, sizeof csv.header_bytes}, &csv,
        earlier, error);
}
