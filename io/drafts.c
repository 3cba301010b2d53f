#include "io/drafts.h"

#include <dirent.h>
#include <string.h>
#include <unistd.h>

#define DRAFT_MARK ".imexrk-draft-"
enum { DRAFT_LETTERS = 6 };

bool draft_name(const char *target, char name[PATH_MAX]) {
    char suffix[sizeof DRAFT_MARK + DRAFT_LETTERS] = DRAFT_MARK;
    random_letters(suffix + strlen(DRAFT_MARK), DRAFT_LETTERS);
    return path_beside(target, ".", suffix, name);
}

static bool is_draft(const char *name, const char *start) {
    return strncmp(name, start, strlen(start)) == 0 &&
           strlen(name) == strlen(start) + DRAFT_LETTERS;
}

/* Release 1.0's drafts have no leading dot. */
void remove_stale_drafts(const char *target) {
    char start[PATH_MAX], name[PATH_MAX];
    path_folder(target, name);
    DIR *folder = path_beside(target, ".", DRAFT_MARK, start) ? opendir(name) : NULL;
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (is_draft(entry->d_name, path_base(start)) ||
            is_draft(entry->d_name, path_base(start) + 1))
            unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
}
