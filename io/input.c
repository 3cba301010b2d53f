#include "io/input.h"

#include "io/together.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Returns a descriptor if the file is a pipe, a socket or a terminal, and otherwise -1. A socket
 * has no name to open, so it can only be standard input. */
static int open_stream(const char *name) {
    struct stat status, standard;
    if (stat(name, &status) != 0 || S_ISREG(status.st_mode))
        return -1;
    if (S_ISSOCK(status.st_mode))
        return fstat(STDIN_FILENO, &standard) == 0 && standard.st_ino == status.st_ino
                   ? dup(STDIN_FILENO)
                   : -1;
    const int descriptor = open(name, O_RDONLY | O_NOCTTY);
    if (descriptor < 0 || S_ISFIFO(status.st_mode) || isatty(descriptor))
        return descriptor;
    close(descriptor);
    return -1;
}

static bool cannot_copy(const input_file *file, const char *folder, io_error *error) {
    return io_fail(error, "cannot copy the pipe '%s' into '%s': %s; set TMPDIR to another folder",
                   file->name, folder, strerror(errno));
}

static bool drain(const imex_ranks *ranks, int from, int to, const input_file *file,
                  const char *folder, io_error *error) {
    char block[1 << 16];
    for (int64_t done = 0, bytes = 1; bytes > 0; done += bytes) {
        bytes = ranks->own == 0 ? read(from, block, sizeof block) : 0;
        if (!all_succeed(ranks, bytes >= 0 || cannot_read(error, file->name, errno), error))
            return false;
        imex_ranks_broadcast(ranks, 0, &bytes, sizeof bytes);
        imex_ranks_broadcast(ranks, 0, block, (int)bytes);
        if (!all_succeed(
                ranks, write_at(to, block, bytes, done) || cannot_copy(file, folder, error), error))
            return false;
    }
    return true;
}

bool input_open(const imex_ranks *ranks, input_file *file, const char *name, io_error *error) {
    *file = (input_file){name};
    const int from = ranks->own == 0 ? open_stream(name) : -1;
    if (imex_first_rank_with(ranks, from >= 0) == IMEX_NO_RANK)
        return true;
    const char *folder = getenv("TMPDIR");
    folder = folder && *folder ? folder : "/tmp";
    snprintf(file->copy, sizeof file->copy, "%s/imexrk-pipe-XXXXXX", folder);
    const int to = mkstemp(file->copy);
    const bool is_copied = all_succeed(ranks, to >= 0 || cannot_copy(file, folder, error), error) &&
                           drain(ranks, from, to, file, folder, error);
    if (to >= 0)
        close(to);
    else
        file->copy[0] = '\0';
    if (from >= 0)
        close(from);
    return is_copied;
}

void input_close(input_file *file) {
    if (file->copy[0])
        unlink(file->copy);
    file->copy[0] = '\0';
}
