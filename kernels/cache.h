/* Small texts that are slow to find, kept between runs in a folder that is private to the user:
 * $IMEXRK_CACHE, or else imexrk within $XDG_CACHE_HOME or ~/.cache. An empty IMEXRK_CACHE turns it
 * off. A cache that cannot be used is no error. */
#ifndef IMEXRK_KERNELS_CACHE_H
#define IMEXRK_KERNELS_CACHE_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char path[PATH_MAX]; /* empty if there is no cache */
} imex_cache_entry;

/* The name is the kind, and a hash of the key and of this processor's model. */
imex_cache_entry imex_name_cache_entry(const char *kind, const char *key);

/* Returns false if the entry is absent, too long or damaged. */
bool imex_read_cache(const imex_cache_entry *entry, char *text, size_t room);

/* Other processes see the entry whole or not at all. */
void imex_write_cache(const imex_cache_entry *entry, const char *text);

#endif
