/* A reader of HDF5 takes the file's length and superblock when it opens the file, and the rest of
 * the header as it needs it. HDF5's own mode for live files asks every reader for a special flag,
 * which xarray and ParaView do not give. So a header here is never changed while it may be in use.
 *
 * The file starts with a ring of slots. libhdf5 lays out each new header, as a group in the next
 * slot of a sparse draft. That slot is copied and synced, and then one write of the superblock
 * makes its group the root. Slot 0 holds libhdf5's own root, and is filled when the file is closed.
 *
 * Of HDF5's bytes we rely only on version 0 of the superblock, which the draft asks for, as section
 * II.A of the file format specification gives it. libhdf5 reads each call's first result back. */
#include "io/series_header.h"

#include "io/series_layout.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum {
    SUPERBLOCK_BYTES = 96,
    VERSION_AT = 8,
    ADDRESS_BYTES_AT = 13,
    ROOT_ADDRESS_AT = 64,
    ROOT_CACHE_AT = 72 /* the cache runs to the superblock's end; zeros mean it is empty */
};

/* At most half the ring is used at once, and then a slot a turn. A header so lasts 2 seconds. */
static const double turn_seconds = 2.0 / (0.5 * SERIES_SLOTS - 1);

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool series_may_show(const series *file) {
    return seconds_now() >= file->header.next_turn;
}

static bool is_version_0(const unsigned char *superblock) {
    return memcmp(superblock, "\211HDF\r\n\032\n", VERSION_AT) == 0 &&
           superblock[VERSION_AT] == 0 && superblock[ADDRESS_BYTES_AT] == 8;
}

bool series_find_slot(series *file, io_error *error) {
    unsigned char superblock[SUPERBLOCK_BYTES];
    uint64_t root = 0;
    if (!read_at(file->descriptor, superblock, sizeof superblock, 0))
        return cannot_read(error, file->path, errno);
    for (int k = 0; k < 8; k++)
        root |= (uint64_t)superblock[ROOT_ADDRESS_AT + k] << 8 * k;
    file->header.slot = (int)(root / (uint64_t)series_lay_out(file).slot_bytes % SERIES_SLOTS);
    return true;
}

static void set_root(unsigned char *superblock, int64_t root) {
    for (int k = 0; k < 8; k++)
        superblock[ROOT_ADDRESS_AT + k] = (unsigned char)(root >> 8 * k);
    memset(superblock + ROOT_CACHE_AT, 0, SUPERBLOCK_BYTES - ROOT_CACHE_AT);
}

static bool draft_header(series *file, const replacement *draft, header_place *place,
                         unsigned char *superblock) {
    const int descriptor = fileno(draft->stream);
    if (!series_draft(file, draft->draft, place) ||
        !read_at(descriptor, superblock, SUPERBLOCK_BYTES, 0) || !is_version_0(superblock))
        return false;
    if (place->slot > 0)
        set_root(superblock, place->root);
    if (!file->header.has_been_read_back)
        file->header.has_been_read_back =
            write_at(descriptor, superblock, SUPERBLOCK_BYTES, 0) &&
            series_count_snapshots(file, draft->draft, &(io_error){0}) == file->extent.held;
    return file->header.has_been_read_back;
}

static bool write_header(series *file, header_place place, io_error *error) {
    const int64_t begin =
        place.slot > 0 ? place.slot * series_lay_out(file).slot_bytes : SUPERBLOCK_BYTES;
    unsigned char superblock[SUPERBLOCK_BYTES];
    replacement draft;
    if (!replacement_open(&draft, file->path, error))
        return false;
    const int to = file->descriptor;
    const bool is_written =
        (draft_header(file, &draft, &place, superblock) ||
         io_fail(error, "cannot write '%s': libhdf5 could not lay it out; the disk may be full",
                 file->path)) &&
        ((copy_range(fileno(draft.stream), begin, to, begin, place.end - begin) &&
          fdatasync(to) == 0 && write_at(to, superblock, sizeof superblock, 0) &&
          fdatasync(to) == 0) ||
         cannot_write(error, file->path, errno));
    replacement_discard(&draft);
    if (is_written) {
        file->header.slot = place.slot;
        file->header.shown = file->extent.held;
    }
    return is_written;
}

/* A header may change between a reader's looks at the length, at the end that the superblock
 * declares, and at the root. So that end runs ahead of the data, and the length ahead of that, as a
 * hole. Returns by how much. */
static int64_t extend_file(const series *file) {
    enum { MOST_BYTES = 1 << 24, MOST_SNAPSHOTS = 1 << 10 };
    const series_layout layout = series_lay_out(file);
    const int64_t wanted = MOST_SNAPSHOTS * series_field(&layout)->bytes;
    const int64_t lead = wanted < MOST_BYTES ? wanted : MOST_BYTES;
    const int64_t length = series_field_offset(&layout, file->extent.held) + 2 * lead;
    struct stat status;
    const bool is_long_enough =
        fstat(file->descriptor, &status) == 0 &&
        (status.st_size >= length || ftruncate(file->descriptor, length) == 0);
    return is_long_enough ? lead : 0;
}

bool series_show(series *file, io_error *error) {
    series_header *header = &file->header;
    header->next_turn =
        fmax(header->next_turn, seconds_now() - turn_seconds * 0.5 * SERIES_SLOTS) + turn_seconds;
    return write_header(
        file, (header_place){header->slot % (SERIES_SLOTS - 1) + 1, extend_file(file)}, error);
}

bool series_settle_header(series *file, io_error *error) {
    const series_layout layout = series_lay_out(file);
    const bool is_current = file->header.slot == 0 && file->header.shown == file->extent.held;
    if (!is_current && ((file->header.slot == 0 && !series_show(file, error)) ||
                        !write_header(file, (header_place){0}, error)))
        return false;
    return ftruncate(file->descriptor, series_field_offset(&layout, file->extent.held)) == 0 ||
           cannot_write(error, file->path, errno);
}
