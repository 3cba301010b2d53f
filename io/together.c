#include "io/together.h"

#include <errno.h>
#include <unistd.h>

bool all_succeed(bool succeeded, io_error *error) {
    const int rank = ranks_first_with(!succeeded);
    if (rank != NO_RANK)
        ranks_broadcast(rank, error, sizeof *error);
    return succeeded && rank == NO_RANK;
}

bool write_at(int descriptor, const void *data, int64_t bytes, int64_t offset) {
    for (ssize_t done; bytes > 0; bytes -= done, offset += done, data = (const char *)data + done)
        if ((done = pwrite(descriptor, data, (size_t)bytes, offset)) <= 0)
            return false;
    return true;
}

bool sink_write(const io_sink *sink, const void *data, int64_t bytes, int64_t offset) {
    if (ranks.count == 1)
        return write_at(sink->descriptor, data, bytes, offset);
    errno = ranks_write_at(sink->file, data, bytes, offset);
    return errno == 0;
}

/* By the first rank's name for it. */
static int open_together(const char *actual, ranks_file *file) {
    char name[PATH_MAX + 40] = "";
    if (ranks.own == 0)
        snprintf(name, sizeof name, "%s", actual);
    ranks_broadcast(0, name, sizeof name);
    return ranks_open_file(name, file);
}

bool write_together(const char *path, const char *actual, int descriptor, part_writer *write,
                    const void *job, io_error *error) {
    io_sink sink = {descriptor};
    if (ranks.count == 1)
        return write(&sink, job) || cannot_write(error, path, errno);
    int cause = open_together(actual, &sink.file);
    if (!all_succeed(cause == 0 || io_fail(error,
                                           "cannot open '%s' on every rank; it must be on a "
                                           "file system that they share",
                                           path),
                     error))
        return false;
    cause = write(&sink, job) ? 0 : errno;
    const int on_closing = ranks_close_file(sink.file);
    cause = cause ? cause : on_closing;
    return all_succeed(cause == 0 || cannot_write(error, path, cause), error);
}

static bool begin_draft(replacement *file, const char *path, file_recipe recipe, void *job,
                        io_error *error) {
    if (!replacement_open(file, path, error))
        return false;
    errno = 0;
    if (recipe.begin(file, job) && fflush(file->stream) == 0)
        return true;
    cannot_write(error, path, errno ? errno : EIO);
    replacement_discard(file);
    return false;
}

bool replace_together(const char *path, file_recipe recipe, void *job, io_error *error) {
    const bool is_first = ranks.own == 0;
    replacement file = {0};
    if (!all_succeed(!is_first || begin_draft(&file, path, recipe, job, error), error))
        return false;
    ranks_broadcast(0, recipe.shared, recipe.shared_bytes);
    if (write_together(path, file.draft, is_first ? fileno(file.stream) : -1, recipe.write, job,
                       error))
        return all_succeed(!is_first || replacement_commit(&file, error), error);
    if (is_first)
        replacement_discard(&file);
    return false;
}
