/* libhdf5 updates a file's structure in many small writes, and a kill between them can lose data
 * that were already there. So here the arrays lie whole, at fixed places, with u last and free to
 * grow. A snapshot is written past the ends of t and u, and synced. Then libhdf5 lays out a file
 * with one more row, in a sparse draft, and its header is copied over the old one in a single
 * write. Each rank writes its part of u, and the first does all the rest. */

#include "io/series_layout.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum { VALUE = sizeof(double) };

static int64_t time_offset(const series_layout *layout, int64_t snapshot) {
    return series_times(layout)->offset + VALUE * snapshot;
}

static int64_t field_offset(const series_layout *layout, int64_t snapshot) {
    return series_field(layout)->offset + series_field(layout)->bytes * snapshot;
}

static bool write_header(const series *file, int descriptor, int64_t snapshots, io_error *error) {
    const int64_t bytes = series_lay_out(file).arrays[0].offset;
    replacement draft;
    char header[SERIES_MOST_HEADER_BYTES];
    if (!replacement_open(&draft, file->path, error))
        return false;
    const bool made = series_draft(file, draft.draft, snapshots) &&
                      pread(fileno(draft.stream), header, (size_t)bytes, 0) == bytes;
    replacement_discard(&draft);
    if (!made)
        return io_fail(error,
                       "cannot write '%s': libhdf5 could not lay it out; the disk may be full",
                       file->path);
    return (write_at(descriptor, header, bytes, 0) && fdatasync(descriptor) == 0) ||
           cannot_write(error, file->path, errno);
}

static bool write_field(const io_sink *sink, const void *job) {
    const series *file = job;
    const series_layout layout = series_lay_out(file);
    return source_write_at(sink, &file->field, field_offset(&layout, file->count));
}

static bool complete_snapshot(const series *file, int descriptor, double t, io_error *error) {
    const series_layout layout = series_lay_out(file);
    bool written = write_at(descriptor, &t, VALUE, time_offset(&layout, file->count));
    for (const series_array *array = layout.arrays; array < layout.arrays + layout.count; array++)
        if (written && array->values)
            written = write_at(descriptor, array->values, array->bytes, array->offset);
    if (!written || fdatasync(descriptor) != 0)
        return cannot_write(error, file->path, errno);
    return write_header(file, descriptor, file->count + 1, error);
}

static bool write_snapshot(const series *file, const char *actual, int descriptor, double t,
                           io_error *error) {
    return write_together(file->path, actual, descriptor, write_field, file, error) &&
           all_succeed(ranks.own > 0 || complete_snapshot(file, descriptor, t, error), error);
}

static bool open_to_append(series *file, io_error *error) {
    file->descriptor = open(file->path, O_RDWR);
    file->is_open = file->descriptor >= 0;
    return file->is_open || cannot_write(error, file->path, errno);
}

static bool begin_file(const series *file, replacement *fresh, io_error *error) {
    const series_layout layout = series_lay_out(file);
    if (!replacement_open(fresh, file->path, error))
        return false;
    fseek(fresh->stream, layout.arrays[0].offset, SEEK_SET);
    for (const series_array *array = layout.arrays; array->axis; array++)
        for (int64_t i = 0; i < array->axis->count; i++)
            fwrite(&(double){field_position(array->axis, i)}, VALUE, 1, fresh->stream);
    return true;
}

static bool create(series *file, double t, io_error *error) {
    const bool is_first = ranks.own == 0;
    replacement fresh = {0};
    if (!all_succeed(!is_first || begin_file(file, &fresh, error), error))
        return false;
    if (write_snapshot(file, fresh.draft, is_first ? fileno(fresh.stream) : -1, t, error))
        return all_succeed(
            !is_first || (replacement_commit(&fresh, error) && open_to_append(file, error)), error);
    if (is_first)
        replacement_discard(&fresh);
    return false;
}

bool series_append(series *file, double t, io_error *error) {
    if (file->count == SERIES_MOST_SNAPSHOTS)
        return io_fail(error, "'%s' is full: a series holds %d snapshots", file->path,
                       SERIES_MOST_SNAPSHOTS);
    if (!(file->count > 0 ? write_snapshot(file, file->path, file->descriptor, t, error)
                          : create(file, t, error)))
        return false;
    file->count++;
    file->last_time = t;
    return true;
}

static bool cut_back(series *file, double t, io_error *error) {
    const series_layout layout = series_lay_out(file);
    const int64_t held = series_count_snapshots(file);
    if (held > 0 && !open_to_append(file, error))
        return false;
    for (double next;
         file->count < held &&
         pread(file->descriptor, &next, VALUE, time_offset(&layout, file->count)) == VALUE &&
         next <= t;
         file->count++)
        file->last_time = next;
    if (file->count == 0)
        return io_fail(
            error,
            "'%s' is not this run's series, or was rewritten; move it, or name another --output",
            file->path);
    if (!write_header(file, file->descriptor, file->count, error))
        return false;
    return ftruncate(file->descriptor, field_offset(&layout, file->count)) == 0 ||
           cannot_write(error, file->path, errno);
}

bool series_resume(series *file, double t, io_error *error) {
    const bool resumed = all_succeed(ranks.own > 0 || cut_back(file, t, error), error);
    ranks_broadcast(0, &file->count, sizeof file->count);
    ranks_broadcast(0, &file->last_time, sizeof file->last_time);
    return resumed;
}

void series_close(series *file) {
    if (file->is_open)
        close(file->descriptor);
    file->is_open = false;
}
