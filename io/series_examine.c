#include "io/series_examine.h"

#include "io/checksum.h"
#include "io/series_layout.h"

#include <fcntl.h>
#include <math.h>
#include <unistd.h>

enum { VALUE = sizeof(double), BLOCK_VALUES = 1 << 14 };

typedef struct {
    series *file;
    series_layout layout;
    int descriptor;
    const restart_point *from;
} examination;

/* NaN if it cannot be read. */
static double time_of(const examination *of, int64_t snapshot) {
    double t;
    return read_at(of->descriptor, &t, VALUE, series_time_offset(&of->layout, snapshot)) ? t : NAN;
}

/* Collective. What cannot be read counts as nothing. */
static uint64_t checksum_of(const examination *of, int64_t snapshot) {
    const imex_range own = imex_even_range(of->file->ranks, source_values(&of->file->field));
    const int64_t offset = series_field_offset(&of->layout, snapshot);
    double block[BLOCK_VALUES];
    uint64_t sum = 0;
    for (int64_t first = own.first; imex_range_holds(own, first); first += BLOCK_VALUES) {
        const int64_t left = own.first + own.count - first;
        const int64_t count = left < BLOCK_VALUES ? left : BLOCK_VALUES;
        if (read_at(of->descriptor, block, VALUE * count, offset + VALUE * first))
            sum += checksum_of_values(block, first, count);
    }
    return imex_ranks_wrapping_sum(of->file->ranks, sum);
}

/* Takes the further snapshots from time `least` to the checkpoint's. The ranks then agree. */
static void take_snapshots(const examination *of, double least) {
    series_extent *extent = &of->file->extent;
    for (double t; of->file->ranks->own == 0 && extent->count < extent->held &&
                   (t = time_of(of, extent->count)) >= least && t <= of->from->t;)
        extent->count++;
    extent->last_time = extent->count > 0 ? time_of(of, extent->count - 1) : -INFINITY;
    imex_ranks_broadcast(of->file->ranks, 0, extent, sizeof *extent);
}

/* A kill may have come before the header counted the last snapshots, which are on disk all the
 * same. */
static kinship judge_by_mark(const examination *of, const record_mark *mark, io_error *objection) {
    series_extent *extent = &of->file->extent;
    if (mark->length > SERIES_MOST_SNAPSHOTS ||
        checksum_of(of, (int64_t)mark->length - 1) != mark->checksum)
        return foreign(objection, "its snapshots are not those that the checkpoint records");
    extent->count = (int64_t)mark->length;
    extent->held = extent->held > extent->count ? extent->held : extent->count;
    take_snapshots(of, mark->made_at);
    extent->checksum = extent->count == (int64_t)mark->length ? mark->checksum
                                                              : checksum_of(of, extent->count - 1);
    return OWN;
}

static kinship judge_by_contents(const examination *of, io_error *objection) {
    series_extent *extent = &of->file->extent;
    const restart_point *from = of->from;
    take_snapshots(of, -INFINITY);
    const int64_t last = extent->count - 1;
    /* The run's identity is in the file, and the checkpoint came before its first snapshot. */
    const bool is_first_series = from->saved->run[0] && from->saved->series.length == 0;
    if (last < 0)
        return is_first_series ? OWN : foreign(objection, "it begins after the checkpoint");
    extent->checksum = checksum_of(of, last);
    if (!of->file->field.values && !of->file->field.slice)
        return is_first_series ? OWN : UNPROVEN;
    field_comparison found;
    if (extent->last_time == from->t)
        return source_compare_at(of->file->ranks, of->descriptor, &of->file->field,
                                 series_field_offset(&of->layout, last), &found) &&
                       found.distance <= ROUND_OFF_DISTANCE
                   ? OWN
                   : foreign(objection, "its snapshot at the checkpoint's time is another field");
    const double last_interval = last > 0 ? extent->last_time - time_of(of, last - 1) : 0;
    if (from->interval > 0 &&
        from->t - extent->last_time > 1.001 * fmax(from->interval, last_interval))
        return foreign(objection, "it ends before the checkpoint");
    return UNPROVEN;
}

static void recognise(series *file, const char *name, io_error *objection) {
    series_extent *extent = &file->extent;
    *extent = (series_extent){.has_one_slot = series_has_one_slot(file, name)};
    extent->held = file->header.shown = series_count_snapshots(file, name, objection);
    extent->has_additions = extent->held > 0 && series_has_additions(file, name);
}

static kinship examine(series *file, const char *name, const restart_point *from,
                       io_error *objection) {
    const record_mark *mark = &from->saved->series;
    if (file->ranks->own == 0)
        recognise(file, name, objection);
    imex_ranks_broadcast(file->ranks, 0, &file->extent, sizeof file->extent);
    const examination of = {
        file, series_lay_out(file),
        file->extent.held > 0 ? open_together(file->ranks, name, name, O_RDONLY, objection) : -1,
        from};
    if (of.descriptor < 0)
        return FOREIGN;
    file->extent.first_time = time_of(&of, 0);
    file->past.last_time = time_of(&of, file->extent.held - 1);
    const kinship kin = mark->length > 0 && mark->first_time == file->extent.first_time
                            ? judge_by_mark(&of, mark, objection)
                            : judge_by_contents(&of, objection);
    close(of.descriptor);
    return kin;
}

kinship series_examine(series *file, const char *name, const restart_point *from,
                       io_error *objection) {
    return file->past.kin = examine(file, name, from, objection);
}
