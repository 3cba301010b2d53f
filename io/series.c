/* libhdf5 updates a file's structure in many small writes, and a kill between them can lose data
 * that were already there. So here the arrays lie whole, at fixed places, with u last and free to
 * grow. A snapshot is written past the ends of t and u, and synced; only then does a new header
 * count it. Each rank writes its part of u, and the first does all the rest. */
#include "io/series.h"

#include "io/series_header.h"
#include "io/series_layout.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

enum { VALUE = sizeof(double) };

static bool write_tables(const series *file, io_error *error) {
    const series_layout layout = series_lay_out(file);
    for (const series_array *array = layout.arrays; array < layout.arrays + layout.count; array++)
        if (array->values &&
            !write_at(file->descriptor, array->values, array->bytes, array->offset))
            return cannot_write(error, file->path, errno);
    return fdatasync(file->descriptor) == 0 || cannot_write(error, file->path, errno);
}

static bool write_snapshot(series *file, double t, io_error *error) {
    series_extent *extent = &file->extent;
    const series_layout layout = series_lay_out(file);
    uint64_t checksum = 0;
    const bool written =
        source_write_at(file->descriptor, &file->field, series_field_offset(&layout, extent->count),
                        &checksum) &&
        (file->ranks->own > 0 ||
         write_at(file->descriptor, &t, VALUE, series_time_offset(&layout, extent->count)));
    file->has_changed = true;
    if (!all_have_written(file->ranks, written, file->path, file->descriptor, error) ||
        !all_succeed(file->ranks, file->ranks->own > 0 || write_tables(file, error), error))
        return false;
    extent->checksum = imex_ranks_wrapping_sum(file->ranks, checksum);
    extent->first_time = extent->count == 0 ? t : extent->first_time;
    extent->last_time = t;
    extent->held = ++extent->count;
    return true;
}

static bool must_be_copied(const series_extent *extent) {
    return extent->has_one_slot || extent->has_additions;
}

static void close_descriptor(series *file) {
    if (file->is_open)
        close(file->descriptor);
    file->is_open = false;
}

typedef struct {
    const series *file;
    series_layout old;
} series_copy;

/* Writes the axes, and this run's snapshots so far from the open file. */
static bool begin_file(const replacement *fresh, void *job) {
    const series *file = ((const series_copy *)job)->file;
    const series_layout *old = &((const series_copy *)job)->old, layout = series_lay_out(file);
    const int64_t count = file->extent.count;
    const int from = file->descriptor, to = fileno(fresh->stream);
    fseek(fresh->stream, layout.arrays[0].offset, SEEK_SET);
    for (const series_array *array = layout.arrays; array->axis; array++)
        for (int64_t i = 0; i < array->axis->count; i++)
            fwrite(&(double){field_position(array->axis, i)}, VALUE, 1, fresh->stream);
    return fflush(fresh->stream) == 0 &&
           copy_range(from, series_times(old)->offset, to, series_times(&layout)->offset,
                      VALUE * count) &&
           copy_range(from, series_field(old)->offset, to, series_field(&layout)->offset,
                      series_field(old)->bytes * count);
}

/* Goes on in a new file, which gets a further snapshot if there is a time. The file that it
 * replaces is set aside, unless all of that has been copied. */
static bool start_file(series *file, const double *t, io_error *error) {
    const imex_ranks *ranks = file->ranks;
    const bool copies_all =
        file->is_open && file->extent.count == file->extent.held && !file->extent.has_additions;
    series_copy copy = {file, series_lay_out(file)};
    replacement fresh = {0};
    file->past.earlier.is_kept = file->past.earlier.is_kept || file->extent.has_additions;
    file->extent.has_one_slot = file->extent.has_additions = false;
    const bool has_begun = begin_together(ranks, &fresh, file->path, begin_file, &copy, error);
    close_descriptor(file);
    if (!has_begun)
        return false;
    file->extent.held = file->extent.count;
    file->header = (series_header){0};
    file->descriptor = open_together(ranks, file->path, fresh.draft, O_RDWR, error);
    file->is_open = file->descriptor >= 0;
    const bool is_whole = file->is_open && (!t || write_snapshot(file, *t, error)) &&
                          all_succeed(ranks, ranks->own > 0 || series_show(file, error), error);
    const bool is_in_place =
        commit_together(ranks, &fresh, is_whole, copies_all ? NULL : &file->past.earlier, error);
    if (!is_in_place)
        close_descriptor(file);
    file->has_changed = file->is_new_file = file->is_new_file || is_in_place;
    return is_in_place;
}

bool series_resume(series *file, io_error *error) {
    file->descriptor = open_together(file->ranks, file->path, file->path, O_RDWR, error);
    file->is_open = file->descriptor >= 0;
    return file->is_open &&
           all_succeed(file->ranks, file->ranks->own > 0 || series_find_slot(file, error), error);
}

/* Compares the field with the file's next snapshot, and takes that one if they are the same. */
static bool replay(series *file, double t, io_error *error) {
    series_extent *extent = &file->extent;
    const series_layout layout = series_lay_out(file);
    field_comparison found = {.distance = NAN};
    double next = NAN;
    if (!all_succeed(
            file->ranks,
            read_at(file->descriptor, &next, VALUE, series_time_offset(&layout, extent->count)) ||
                cannot_read(error, file->path, errno),
            error))
        return false;
    if (next == t && !source_compare_at(file->ranks, file->descriptor, &file->field,
                                        series_field_offset(&layout, extent->count), &found))
        return cannot_read(error, file->path, EIO);
    if (found.distance != 0)
        return continuation_diverges(&file->past, file->path, found.distance, error) &&
               start_file(file, &t, error);
    extent->checksum = found.checksum;
    extent->first_time = extent->count == 0 ? t : extent->first_time;
    extent->last_time = t;
    extent->count++;
    return true;
}

static bool add_snapshot(series *file, double t, io_error *error) {
    if (file->extent.count < file->extent.held)
        return replay(file, t, error);
    if (!file->is_open || must_be_copied(&file->extent))
        return start_file(file, &t, error);
    return write_snapshot(file, t, error) &&
           all_succeed(file->ranks,
                       file->ranks->own > 0 || !series_may_show(file) || series_show(file, error),
                       error);
}

bool series_append(series *file, double t, io_error *error) {
    if (file->extent.count == SERIES_MOST_SNAPSHOTS)
        return io_fail(error, "'%s' is full: a series holds %d snapshots", file->path,
                       SERIES_MOST_SNAPSHOTS);
    if (!add_snapshot(file, t, error))
        return false;
    file->past.kin = OWN;
    return true;
}

bool series_cut(series *file, io_error *error) {
    if (file->extent.count == 0) /* a series cannot be empty, so it stays as it was */
        return true;
    if (file->extent.last_time < file->past.last_time)
        file->past.earlier.is_kept = true;
    return file->extent.count == file->extent.held ||
           (start_file(file, NULL, error) &&
            all_succeed(file->ranks, file->ranks->own > 0 || write_tables(file, error), error));
}

static bool finish_file(series *file, io_error *error) {
    struct stat status;
    if (fstat(file->descriptor, &status) != 0 || status.st_nlink == 0)
        return io_fail(error, "'%s' was removed or replaced during the run", file->path);
    return series_settle_header(file, error);
}

bool series_close(series *file, bool is_complete, io_error *error) {
    const bool is_finished = !file->is_open || file->ranks->own > 0 ||
                             must_be_copied(&file->extent) || !(is_complete || file->has_changed) ||
                             finish_file(file, error);
    close_descriptor(file);
    return is_finished;
}
