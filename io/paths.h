/* File names. None is made absolute, so whatever name the user could open, we can. */
#ifndef IMEXRK_IO_PATHS_H
#define IMEXRK_IO_PATHS_H

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

bool has_extension(const char *path, const char *extension);

/* What follows the last slash; and what comes before it, or ".". */
const char *path_base(const char *path);
void path_folder(const char *path, char folder[PATH_MAX]);

/* A link counts, even if it leads nowhere. */
bool path_is_taken(const char *path);

/* The end of a chain of links, which need not exist. Sets errno if it fails. */
bool path_follow_links(const char *path, char target[PATH_MAX]);

/* A name in the same folder: the prefix, this file's name, and the suffix. A name that leaves no
 * room for them is cut short, and ends in its checksum. Sets errno if it fails. */
bool path_beside(const char *path, const char *prefix, const char *suffix, char name[PATH_MAX]);

/* The files need not exist yet. */
bool path_is_same_file(const char *one, const char *other);

/* stdout or stderr, if that is the file; else NULL. */
FILE *path_standard_stream(const char *path);

/* Makes a rename survive a power cut, where the file system allows it. */
void path_sync_folder(const char *path);

/* Fills `text` with so many random letters and digits, and ends it. */
void random_letters(char *text, int count);

#ifdef __cplusplus
}
#endif

#endif
