/* Writing a file so that its earlier contents survive until the new ones are whole and on disk. All
 * of this is left to the first rank. */
#ifndef IMEXRK_IO_REPLACE_H
#define IMEXRK_IO_REPLACE_H

#include "io/earlier.h"

#include <stdio.h>

typedef struct {
    FILE *stream;
    char target[PATH_MAX], draft[PATH_MAX];
} replacement;

/* Opens a hidden draft beside `path`, or beside the file that it links to. The draft has the owner,
 * group and permissions of the file that it will replace, as far as this user may give them. */
bool replacement_open(replacement *file, const char *path, io_error *error);

/* Flushes the draft to disk and moves it into place. If that fails, or a write did, discards it.
 * With no `earlier`, the replaced file is lost. */
bool replacement_commit(replacement *file, earlier_file *earlier, io_error *error);
void replacement_discard(replacement *file);

/* Whether a replacement could be made, found out without changing anything. */
bool can_replace(const char *path, io_error *error);

#endif
