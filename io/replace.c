#include "io/replace.h"

#include "ranks/ranks.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define DRAFT_MARK ".imexrk-draft-"

bool cannot_write(io_error *error, const char *path, int cause) {
    return io_fail(error, "cannot write '%s': %s", path, strerror(cause));
}

/* A new file gets the usual permissions; a replaced one keeps its own. */
static bool find_target(replacement *file, const char *path, mode_t *mode, io_error *error) {
    struct stat existing;
    if (stat(path, &existing) != 0) {
        const mode_t mask = umask(0);
        umask(mask);
        *mode = 0666 & ~mask;
        const int length = snprintf(file->target, sizeof file->target, "%s", path);
        return length < (int)sizeof file->target || cannot_write(error, path, ENAMETOOLONG);
    }
    if (!S_ISREG(existing.st_mode))
        return io_fail(error, "cannot write '%s': it is not a regular file", path);
    *mode = existing.st_mode & 0777;
    return (access(path, W_OK) == 0 && realpath(path, file->target)) ||
           cannot_write(error, path, errno);
}

bool replacement_open(replacement *file, const char *path, io_error *error) {
    mode_t mode = 0;
    if (!find_target(file, path, &mode, error))
        return false;
    snprintf(file->draft, sizeof file->draft, "%s" DRAFT_MARK "XXXXXX", file->target);
    const int descriptor = mkstemp(file->draft);
    if (descriptor < 0)
        return cannot_write(error, path, errno);
    (void)fchmod(descriptor, mode); /* some file systems have no permissions */
    file->stream = fdopen(descriptor, "wb");
    if (file->stream)
        return true;
    cannot_write(error, path, errno);
    close(descriptor);
    unlink(file->draft);
    return false;
}

/* Makes the rename itself survive a power cut, where the file system allows it. */
static void sync_folder(const char *path) {
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    const int folder = open(dirname(copy), O_RDONLY);
    if (folder >= 0) {
        (void)fsync(folder);
        close(folder);
    }
}

bool replacement_commit(replacement *file, io_error *error) {
    if (ferror(file->stream) || fflush(file->stream) != 0 || fsync(fileno(file->stream)) != 0 ||
        rename(file->draft, file->target) != 0) {
        cannot_write(error, file->target, errno);
        replacement_discard(file);
        return false;
    }
    fclose(file->stream);
    sync_folder(file->target);
    return true;
}

void replacement_discard(replacement *file) {
    fclose(file->stream);
    unlink(file->draft);
}

bool can_replace(const char *path, io_error *error) {
    if (ranks.own > 0)
        return true;
    replacement trial;
    if (!replacement_open(&trial, path, error))
        return false;
    replacement_discard(&trial);
    return true;
}

void remove_stale_drafts(const char *path) {
    char target[PATH_MAX], prefix[PATH_MAX + 16];
    if (ranks.own > 0 || !path || !realpath(path, target))
        return;
    const int length = snprintf(prefix, sizeof prefix, "%s" DRAFT_MARK, strrchr(target, '/') + 1);
    DIR *folder = opendir(dirname(target));
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (strncmp(entry->d_name, prefix, (size_t)length) == 0 &&
            strlen(entry->d_name + length) == 6)
            unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
}
