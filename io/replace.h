/* Writing a file so that its earlier contents survive until the new ones are whole and on disk. */
#ifndef IMEXRK_IO_REPLACE_H
#define IMEXRK_IO_REPLACE_H

#include "io/error.h"

#include <limits.h>
#include <stdio.h>

typedef struct {
    FILE *stream;
    char target[PATH_MAX], draft[PATH_MAX + 32];
} replacement;

/* Opens a draft beside `path`, or beside the file that it links to. */
bool replacement_open(replacement *file, const char *path, io_error *error);

/* Flushes the draft to disk and moves it into place. If that fails, or a write did, discards it. */
bool replacement_commit(replacement *file, io_error *error);
void replacement_discard(replacement *file);

/* Removes the drafts of `path`, which may be NULL, that killed runs left behind. */
void remove_stale_drafts(const char *path);

/* Fails with the reason that goes with this errno. */
bool cannot_write(io_error *error, const char *path, int cause);

/* Whether a replacement could be made, found out without changing anything. This and
 * remove_stale_drafts are left to the first rank. */
bool can_replace(const char *path, io_error *error);

#endif
