/* A file that this call has replaced, held under a second name until the call has succeeded. All of
 * this is left to the first rank. */
#ifndef IMEXRK_IO_EARLIER_H
#define IMEXRK_IO_EARLIER_H

#include "io/error.h"
#include "io/paths.h"

/* Starts as zeros, but for the two choices. */
typedef struct {
    bool is_kept;   /* keep the earlier file even after success */
    bool is_hidden; /* name it like a draft, so that it is cleared away after a kill */

    char target[PATH_MAX]; /* empty until the call first replaces the file */
    char name[PATH_MAX];   /* empty if nothing is held */
} earlier_file;

static inline bool earlier_is_held(const earlier_file *earlier) {
    return earlier->name[0] != '\0';
}

/* Just before `target`, which is no link, is replaced. Only the first time counts. */
bool earlier_set_aside(earlier_file *earlier, const char *target, io_error *error);

/* The ways to end. If a rename fails, the file stays held. */
void earlier_drop(earlier_file *earlier);
void earlier_reveal(earlier_file *earlier);

/* The file that took its place gets a name that ends in .failed; if `failed` is NULL, it is lost.
 */
bool earlier_put_back(earlier_file *earlier, char failed[PATH_MAX]);

/* Such as TARGET.failed, TARGET.failed2, and so on, for a `number` from 1. */
enum { MOST_SECOND_NAMES = 999 };
bool second_name(const char *target, const char *ending, int number, char name[PATH_MAX]);

#endif
