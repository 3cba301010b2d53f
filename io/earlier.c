#include "io/earlier.h"

#include "io/drafts.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

bool second_name(const char *target, const char *ending, int number, char name[PATH_MAX]) {
    char suffix[32];
    snprintf(suffix, sizeof suffix, number > 1 ? ".%s%d" : ".%s", ending, number);
    return path_beside(target, "", suffix, name);
}

static bool find_free_name(const char *target, const char *ending, char name[PATH_MAX]) {
    for (int number = 1; number <= MOST_SECOND_NAMES; number++) {
        if (!second_name(target, ending, number, name))
            return false;
        if (!path_is_taken(name))
            return true;
    }
    errno = EEXIST;
    return false;
}

/* By a hard link, so that the first name is never empty. Where there are none, the file is moved.
 */
static bool add_name(const char *target, const char *ending, char name[PATH_MAX]) {
    return find_free_name(target, ending, name) &&
           (link(target, name) == 0 || rename(target, name) == 0);
}

bool earlier_set_aside(earlier_file *earlier, const char *target, io_error *error) {
    if (earlier->target[0])
        return true;
    snprintf(earlier->target, sizeof earlier->target, "%s", target);
    if (!path_is_taken(target))
        return true;
    earlier->is_hidden =
        earlier->is_hidden && draft_name(target, earlier->name) && link(target, earlier->name) == 0;
    if (earlier->is_hidden || add_name(target, "earlier", earlier->name))
        return true;
    earlier->name[0] = '\0';
    return io_fail(error, "cannot set aside the earlier '%s': %s", target, strerror(errno));
}

void earlier_drop(earlier_file *earlier) {
    if (earlier_is_held(earlier) && unlink(earlier->name) == 0)
        earlier->name[0] = '\0';
}

void earlier_reveal(earlier_file *earlier) {
    char name[PATH_MAX];
    if (earlier_is_held(earlier) && earlier->is_hidden &&
        find_free_name(earlier->target, "earlier", name) && rename(earlier->name, name) == 0) {
        memcpy(earlier->name, name, sizeof name);
        earlier->is_hidden = false;
    }
}

bool earlier_put_back(earlier_file *earlier, char failed[PATH_MAX]) {
    if ((failed && !add_name(earlier->target, "failed", failed)) ||
        rename(earlier->name, earlier->target) != 0)
        return false;
    unlink(earlier->name); /* rename leaves both, if they are links to one file */
    path_sync_folder(earlier->target);
    earlier->name[0] = '\0';
    return true;
}
