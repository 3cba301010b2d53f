#include "io/replace.h"

#include "io/drafts.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

static void copy_access_lists(const char *from, int to) {
#ifdef __linux__
    static const char *const kinds[] = {"system.posix_acl_access", "system.nfs4_acl"};
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++) {
        char list[1 << 16];
        const ssize_t bytes = getxattr(from, kinds[k], list, sizeof list);
        if (bytes > 0)
            (void)fsetxattr(to, kinds[k], list, (size_t)bytes, 0);
        else /* the folder may have given it one */
            (void)fremovexattr(to, kinds[k]);
    }
#else
    (void)from, (void)to;
#endif
}

/* Some file systems have no owners or permissions. A group that the file did not have gets only the
 * rights of everyone else. */
static void copy_rights(const char *from, const struct stat *existing, int to) {
    struct stat made;
    if (fchown(to, existing->st_uid, existing->st_gid) != 0)
        (void)!fchown(to, (uid_t)-1, existing->st_gid);
    const mode_t mode = existing->st_mode & 0777;
    const bool has_group = fstat(to, &made) == 0 && made.st_gid == existing->st_gid;
    (void)fchmod(to, has_group ? mode : (mode & 0707) | (mode & 07) << 3);
    if (has_group)
        copy_access_lists(from, to);
}

static int create_draft(replacement *file, mode_t mode) {
    int descriptor = -1;
    while (descriptor < 0 && draft_name(file->target, file->draft))
        if ((descriptor = open(file->draft, O_RDWR | O_CREAT | O_EXCL, mode)) < 0 &&
            errno != EEXIST)
            break;
    return descriptor;
}

bool replacement_open(replacement *file, const char *path, io_error *error) {
    struct stat existing;
    const bool exists = stat(path, &existing) == 0;
    if (exists && !S_ISREG(existing.st_mode))
        return io_fail(error, "cannot write '%s': it is not a regular file", path);
    if ((exists ? access(path, W_OK) != 0 : errno != ENOENT) ||
        !path_follow_links(path, file->target))
        return cannot_write(error, path, errno);
    const int descriptor = create_draft(file, exists ? 0600 : 0666);
    if (descriptor < 0)
        return cannot_write(error, path, errno);
    if (exists)
        copy_rights(file->target, &existing, descriptor);
    file->stream = fdopen(descriptor, "wb");
    if (file->stream)
        return true;
    cannot_write(error, path, errno);
    close(descriptor);
    unlink(file->draft);
    return false;
}

static bool move_into_place(const replacement *file, earlier_file *earlier, io_error *error) {
    const bool is_first_time = earlier && !earlier->target[0];
    if (earlier && !earlier_set_aside(earlier, file->target, error))
        return false;
    if (rename(file->draft, file->target) == 0)
        return true;
    cannot_write(error, file->target, errno);
    if (is_first_time && earlier_is_held(earlier))
        earlier_put_back(earlier, NULL);
    return false;
}

bool replacement_commit(replacement *file, earlier_file *earlier, io_error *error) {
    const bool is_whole =
        !ferror(file->stream) && fflush(file->stream) == 0 && fsync(fileno(file->stream)) == 0;
    if (!(is_whole ? move_into_place(file, earlier, error)
                   : cannot_write(error, file->target, errno))) {
        replacement_discard(file);
        return false;
    }
    fclose(file->stream);
    path_sync_folder(file->target);
    return true;
}

void replacement_discard(replacement *file) {
    fclose(file->stream);
    unlink(file->draft);
}

bool can_replace(const char *path, io_error *error) {
    replacement trial = {0};
    if (!replacement_open(&trial, path, error) || !trial.stream)
        return false;
    replacement_discard(&trial);
    return true;
}
