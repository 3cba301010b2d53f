#include "io/paths.h"

#include "io/checksum.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { MOST_LINKS = 40, LONGEST_WHOLE_NAME = NAME_MAX - 24, SHORTENED_NAME = 200 };

bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

const char *path_base(const char *path) {
    return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

static int folder_length(const char *path) {
    return (int)(path_base(path) - path);
}

void path_folder(const char *path, char folder[PATH_MAX]) {
    const int length = folder_length(path);
    snprintf(folder, PATH_MAX, "%.*s", length ? length : 1, length ? path : ".");
}

bool path_is_taken(const char *path) {
    struct stat status;
    return lstat(path, &status) == 0;
}

/* Whether a path of this length, from snprintf, was written whole. */
static bool fits(int length) {
    errno = ENAMETOOLONG;
    return length < PATH_MAX;
}

bool path_follow_links(const char *path, char target[PATH_MAX]) {
    if (!fits(snprintf(target, PATH_MAX, "%s", path)))
        return false;
    for (int followed = 0; followed < MOST_LINKS; followed++) {
        char next[PATH_MAX] = "";
        if (readlink(target, next, sizeof next - 1) < 0)
            return true;
        const int kept = next[0] == '/' ? 0 : folder_length(target);
        if (!fits(kept + snprintf(target + kept, (size_t)(PATH_MAX - kept), "%s", next)))
            return false;
    }
    errno = ELOOP;
    return false;
}

bool path_beside(const char *path, const char *prefix, const char *suffix, char name[PATH_MAX]) {
    const char *base = path_base(path);
    char shortened[LONGEST_WHOLE_NAME];
    if (strlen(base) > LONGEST_WHOLE_NAME) {
        int kept = SHORTENED_NAME;
        while (kept > 0 && (base[kept] & 0xc0) == 0x80) /* not within a UTF-8 character */
            kept--;
        snprintf(shortened, sizeof shortened, "%.*s-%016llx", kept, base,
                 (unsigned long long)checksum_of_bytes(0, base, strlen(base)));
        base = shortened;
    }
    return fits(
        snprintf(name, PATH_MAX, "%.*s%s%s%s", folder_length(path), path, prefix, base, suffix));
}

static bool is_same_inode(const char *one, const char *other) {
    struct stat first, second;
    return stat(one, &first) == 0 && stat(other, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool path_is_same_file(const char *one, const char *other) {
    char targets[2][PATH_MAX], folders[2][PATH_MAX];
    if (!path_follow_links(one, targets[0]) || !path_follow_links(other, targets[1]))
        return false;
    path_folder(targets[0], folders[0]);
    path_folder(targets[1], folders[1]);
    return is_same_inode(one, other) ||
           (strcmp(path_base(targets[0]), path_base(targets[1])) == 0 &&
            is_same_inode(folders[0], folders[1]));
}

FILE *path_standard_stream(const char *path) {
    struct stat named, open;
    for (int k = 0; k < 2 && stat(path, &named) == 0; k++)
        if (fstat(k ? STDERR_FILENO : STDOUT_FILENO, &open) == 0 && open.st_dev == named.st_dev &&
            open.st_ino == named.st_ino)
            return k ? stderr : stdout;
    return NULL;
}

void path_sync_folder(const char *path) {
    char name[PATH_MAX];
    path_folder(path, name);
    const int folder = open(name, O_RDONLY);
    if (folder >= 0) {
        (void)fsync(folder);
        close(folder);
    }
}

/* The clock and the process number stand in where the system gives no random bits. */
void random_letters(char *text, int count) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    uint64_t seed[] = {0, 0, (uint64_t)now.tv_sec, (uint64_t)now.tv_nsec, (uint64_t)getpid()};
    (void)!getentropy(seed, 2 * sizeof *seed);
    uint64_t bits = 0;
    for (int k = 0; k < count; k++) {
        bits = checksum_of_bytes(bits, seed, sizeof seed);
        text[k] = "0123456789abcdefghijklmnopqrstuv"[bits >> 59];
    }
    text[count] = '\0';
}
