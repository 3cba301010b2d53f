/* The sole right to write a file, held through a hidden lock file beside it. It needs no locks of
 * the file system, and lapses when its holder dies. All of this is left to the first rank. */
#ifndef IMEXRK_IO_CLAIM_H
#define IMEXRK_IO_CLAIM_H

#include "io/error.h"

typedef struct claim claim;

/* Adds to a list that starts as NULL, and clears away the file's stale drafts. Fails if a live run
 * holds the file. Finding that a run on another machine has died can take 20 seconds. */
bool claim_take(claim **list, const char *path, io_error *error);

/* Fails if another run has taken one over, as it may if this run stood still for long. Cheap. */
bool claims_are_held(claim *list, io_error *error);

void claims_release(claim *list);

#endif
