/* A lock file is made with O_EXCL, which is atomic on NFS and Lustre too, and names its holder. A
 * run that finds one asks, in this order:
 *
 *   1. Is it locked with flock? Then the holder lives. A free flock proves nothing, as many cluster
 *      file systems keep locks to one node.
 *   2. Is the holder among the processes that we can see? Then /proc says whether it lives.
 *   3. Does its count of heartbeats change within the lease? A thread of the holder raises it. This
 *      compares no clocks, which differ between machines. */
#include "io/claim.h"

#include "io/drafts.h"
#include "io/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

enum { WORD = 80, RECORD_BYTES = 6 * WORD, TOKEN_LETTERS = 16, BEAT_SECONDS = 2 };
static const double lease_seconds = 20, poll_seconds = 0.25, recheck_seconds = 0.1;

/* The words of a lock file, in order. None has a space, and one that is not known is "-". */
typedef struct {
    char token[WORD], host[WORD];
    char processes[WORD]; /* the kernel's boot and the namespace, within which a pid has meaning */
    char pid[WORD], started[WORD], beats[WORD];
} holder;

struct claim {
    claim *next;
    char path[PATH_MAX], lock[PATH_MAX];
    int descriptor;
    holder self;
    double checked_at;

    pthread_t heart;
    pthread_mutex_t turn;
    pthread_cond_t released;
    bool has_heart, is_released;
};

static double wall_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool read_start(const char *path, char *text, size_t room) {
    const int descriptor = open(path, O_RDONLY | O_NONBLOCK);
    const ssize_t bytes = descriptor < 0 ? -1 : read(descriptor, text, room - 1);
    const int cause = errno;
    if (descriptor >= 0)
        close(descriptor);
    text[bytes > 0 ? bytes : 0] = '\0';
    errno = cause;
    return bytes >= 0;
}

/* When the process began, which tells it from a later one of its number. False if it has ended. */
static bool find_start(const char *pid, char started[WORD]) {
    char path[2 * WORD], status[1024], state = 'Z';
    snprintf(path, sizeof path, "/proc/%s/stat", pid);
    const char *fields = read_start(path, status, sizeof status) ? strrchr(status, ')') : NULL;
    return fields &&
           sscanf(
               fields,
               ") %c %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %79s",
               &state, started) == 2 &&
           state != 'Z' && state != 'X';
}

static holder describe_self(void) {
    holder self = {.host = "-", .processes = "-", .started = "-", .beats = "0"};
    char boot[WORD], space[WORD] = "", host[WORD] = "";
    random_letters(self.token, TOKEN_LETTERS);
    if (gethostname(host, sizeof host - 1) == 0)
        (void)!sscanf(host, "%79s", self.host);
    snprintf(self.pid, WORD, "%ld", (long)getpid());
    if (read_start("/proc/sys/kernel/random/boot_id", boot, sizeof boot) &&
        readlink("/proc/self/ns/pid", space, sizeof space - 1) > 0 &&
        find_start(self.pid, self.started))
        snprintf(self.processes, WORD, "%.36s/%.40s", boot, space);
    return self;
}

static bool write_holder(const claim *own, long long beats) {
    const holder *self = &own->self;
    char text[RECORD_BYTES];
    const int bytes = snprintf(text, sizeof text, "%s %s %s %s %s %lld\n", self->token, self->host,
                               self->processes, self->pid, self->started, beats);
    errno = ENOSPC;
    return pwrite(own->descriptor, text, (size_t)bytes, 0) == bytes;
}

/* Words that are missing stay empty. The file is opened anew, which makes NFS fetch it. */
static bool read_holder(const char *lock, holder *found) {
    char text[RECORD_BYTES];
    memset(found, 0, sizeof *found);
    if (!read_start(lock, text, sizeof text))
        return false;
    (void)!sscanf(text, "%79s %79s %79s %79s %79s %79s", found->token, found->host,
                  found->processes, found->pid, found->started, found->beats);
    return true;
}

static void *beat(void *user) {
    claim *own = user;
    pthread_mutex_lock(&own->turn);
    for (long long beats = 1; !own->is_released; beats++) {
        const struct timespec next = {time(NULL) + BEAT_SECONDS, 0};
        if (pthread_cond_timedwait(&own->released, &own->turn, &next) == ETIMEDOUT &&
            write_holder(own, beats))
            (void)fdatasync(own->descriptor);
    }
    pthread_mutex_unlock(&own->turn);
    return NULL;
}

/* Signals are left to the other threads. */
static void start_heart(claim *own) {
    sigset_t all, before;
    pthread_attr_t small;
    pthread_mutex_init(&own->turn, NULL);
    pthread_cond_init(&own->released, NULL);
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, 1 << 20);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    own->has_heart = pthread_create(&own->heart, &small, beat, own) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&small);
}

static bool is_flocked(const char *lock) {
    const int descriptor = open(lock, O_RDONLY | O_NONBLOCK);
    const bool is_locked =
        descriptor >= 0 && flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (descriptor >= 0)
        close(descriptor);
    return is_locked;
}

/* /proc may hide other users' processes, which a signal of 0 still finds. */
static bool process_lives(const holder *other) {
    char started[WORD];
    if (find_start(other->pid, started))
        return strcmp(started, other->started) == 0;
    return kill((pid_t)strtol(other->pid, NULL, 10), 0) != 0 && errno == EPERM;
}

static bool is_unchanged(const char *lock, const holder *seen) {
    holder now;
    return read_holder(lock, &now) && memcmp(&now, seen, sizeof now) == 0;
}

/* A lock with no words is filled in at once, or was cut short by a kill. */
static bool holder_lives(const claim *own, const holder *other) {
    if (is_flocked(own->lock))
        return true;
    if (strcmp(own->self.processes, "-") != 0 && strcmp(own->self.processes, other->processes) == 0)
        return process_lives(other);
    const int polls = (int)((other->token[0] ? lease_seconds : 2 * BEAT_SECONDS) / poll_seconds);
    for (int poll = 0; poll < polls && is_unchanged(own->lock, other); poll++)
        nanosleep(&(struct timespec){0, (long)(1e9 * poll_seconds)}, NULL);
    return path_is_taken(own->lock) && !is_unchanged(own->lock, other);
}

/* Two runs may both find a lock dead, and the slower then removes the other's new one. That run
 * finds it out before it writes. */
static bool create_lock(claim *own, io_error *error) {
    while ((own->descriptor = open(own->lock, O_RDWR | O_CREAT | O_EXCL, 0666)) < 0) {
        holder other;
        if (errno != EEXIST)
            return cannot_write(error, own->path, errno);
        if (!read_holder(own->lock, &other) && path_is_taken(own->lock))
            return io_fail(error, "cannot read the lock '%s'; if no run is writing '%s', remove it",
                           own->lock, own->path);
        if (holder_lives(own, &other))
            return io_fail(error,
                           "another run is writing '%s' (process %s on %s); wait for it to end, or "
                           "name another file",
                           own->path, other.pid[0] ? other.pid : "-",
                           other.host[0] ? other.host : "-");
        if (is_unchanged(own->lock, &other) && unlink(own->lock) != 0 && errno != ENOENT)
            return io_fail(error, "cannot remove '%s', the lock of a run that has died: %s",
                           own->lock, strerror(errno));
    }
    (void)flock(own->descriptor, LOCK_EX | LOCK_NB);
    if (write_holder(own, 0))
        return true;
    cannot_write(error, own->path, errno);
    close(own->descriptor);
    unlink(own->lock);
    return false;
}

bool claim_take(claim **list, const char *path, io_error *error) {
    char target[PATH_MAX];
    claim *own = calloc(1, sizeof *own);
    if (!own || !path_follow_links(path, target) ||
        !path_beside(target, ".", ".imexrk-lock", own->lock)) {
        cannot_write(error, path, errno);
        free(own);
        return false;
    }
    snprintf(own->path, sizeof own->path, "%s", path);
    own->self = describe_self();
    if (!create_lock(own, error)) {
        free(own);
        return false;
    }
    start_heart(own);
    remove_stale_drafts(target);
    own->next = *list;
    *list = own;
    return true;
}

/* A lock that merely cannot be read just now is no reason to end a run. */
static bool is_lost(const claim *own) {
    holder now;
    return read_holder(own->lock, &now) ? strcmp(now.token, own->self.token) != 0 : errno == ENOENT;
}

bool claims_are_held(claim *list, io_error *error) {
    const double now = wall_seconds();
    for (claim *own = list; own; own = own->next) {
        if (now >= own->checked_at && now < own->checked_at + recheck_seconds)
            continue;
        if (is_lost(own))
            return io_fail(error, "another run has taken over '%s', or its lock was removed",
                           own->path);
        own->checked_at = now;
    }
    return true;
}

void claims_release(claim *list) {
    for (claim *own; (own = list); free(own)) {
        list = own->next;
        pthread_mutex_lock(&own->turn);
        own->is_released = true;
        pthread_cond_signal(&own->released);
        pthread_mutex_unlock(&own->turn);
        if (own->has_heart)
            pthread_join(own->heart, NULL);
        const bool is_still_own = !is_lost(own);
        close(own->descriptor); /* first, or NFS keeps the file under another name */
        if (is_still_own)
            unlink(own->lock);
    }
}
