#include "io/together.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>
#ifdef __linux__
#include <linux/magic.h>
#include <sys/vfs.h>
#endif

bool all_succeed(const imex_ranks *ranks, bool succeeded, io_error *error) {
    const int rank = imex_first_rank_with(ranks, !succeeded);
    if (rank != IMEX_NO_RANK)
        imex_ranks_broadcast(ranks, rank, error, sizeof *error);
    return succeeded && rank == IMEX_NO_RANK;
}

bool write_at(int descriptor, const void *data, int64_t bytes, int64_t offset) {
    errno = ENOSPC; /* if nothing is written and no reason given */
    for (ssize_t done; bytes > 0; bytes -= done, offset += done, data = (const char *)data + done)
        if ((done = pwrite(descriptor, data, (size_t)bytes, offset)) <= 0)
            return false;
    return true;
}

bool read_at(int descriptor, void *data, int64_t bytes, int64_t offset) {
    errno = EIO; /* if the file ends too soon */
    for (ssize_t done; bytes > 0; bytes -= done, offset += done, data = (char *)data + done)
        if ((done = pread(descriptor, data, (size_t)bytes, offset)) <= 0)
            return false;
    return true;
}

bool copy_range(int from, int64_t from_offset, int to, int64_t to_offset, int64_t bytes) {
    enum { BLOCK_BYTES = 1 << 18 };
    char block[BLOCK_BYTES];
    for (int64_t done = 0; done < bytes; done += BLOCK_BYTES) {
        const int64_t part = bytes - done < BLOCK_BYTES ? bytes - done : BLOCK_BYTES;
        if (!read_at(from, block, part, from_offset + done) ||
            !write_at(to, block, part, to_offset + done))
            return false;
    }
    return true;
}

/* An NFS client may widen a write to its whole page, over another node's bytes, unless the write is
 * synchronous. */
static int flags_for_sharing(const imex_ranks *ranks, const char *name) {
#ifdef __linux__
    struct statfs system;
    if (ranks->on_node < ranks->count && statfs(name, &system) == 0 &&
        system.f_type == NFS_SUPER_MAGIC)
        return O_DSYNC;
#endif
    (void)name;
    return 0;
}

int open_together(const imex_ranks *ranks, const char *path, const char *actual, int flags,
                  io_error *error) {
    char name[PATH_MAX] = "";
    if (ranks->own == 0)
        snprintf(name, sizeof name, "%s", actual);
    imex_ranks_broadcast(ranks, 0, name, sizeof name);
    const int descriptor = open(name, flags | flags_for_sharing(ranks, name));
    if (descriptor < 0)
        io_fail(error, "cannot open '%s'%s: %s", path,
                ranks->own > 0 ? " on every rank, which must share its folder" : "",
                strerror(errno));
    if (all_succeed(ranks, descriptor >= 0, error))
        return descriptor;
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

bool all_have_written(const imex_ranks *ranks, bool written, const char *path, int descriptor,
                      io_error *error) {
    return all_succeed(ranks,
                       (written && (ranks->own == 0 || fdatasync(descriptor) == 0)) ||
                           cannot_write(error, path, errno),
                       error);
}

static bool begin_draft(replacement *file, const char *path, draft_beginning *begin, void *job,
                        io_error *error) {
    if (!replacement_open(file, path, error))
        return false;
    errno = 0;
    if (begin(file, job) && fflush(file->stream) == 0)
        return true;
    cannot_write(error, path, errno ? errno : EIO);
    replacement_discard(file);
    return false;
}

bool begin_together(const imex_ranks *ranks, replacement *file, const char *path,
                    draft_beginning *begin, void *job, io_error *error) {
    return all_succeed(ranks, ranks->own > 0 || begin_draft(file, path, begin, job, error), error);
}

bool commit_together(const imex_ranks *ranks, replacement *file, bool is_whole,
                     earlier_file *earlier, io_error *error) {
    if (!is_whole && ranks->own == 0)
        replacement_discard(file);
    return is_whole &&
           all_succeed(ranks, ranks->own > 0 || replacement_commit(file, earlier, error), error);
}

static bool write_parts(const imex_ranks *ranks, const char *path, const char *draft,
                        file_recipe recipe, const void *job, io_error *error) {
    const int descriptor = open_together(ranks, path, draft, O_WRONLY, error);
    if (descriptor < 0)
        return false;
    const bool written =
        all_have_written(ranks, recipe.write_part(descriptor, job), path, descriptor, error);
    close(descriptor);
    return written;
}

bool replace_together(const imex_ranks *ranks, const char *path, file_recipe recipe, void *job,
                      earlier_file *earlier, io_error *error) {
    replacement file = {0};
    if (!begin_together(ranks, &file, path, recipe.begin, job, error))
        return false;
    imex_ranks_broadcast(ranks, 0, recipe.shared, recipe.shared_bytes);
    const bool is_whole = write_parts(ranks, path, file.draft, recipe, job, error);
    return commit_together(ranks, &file, is_whole, earlier, error);
}
