/* The hidden names under which files are written until they are whole. */
#ifndef IMEXRK_IO_DRAFTS_H
#define IMEXRK_IO_DRAFTS_H

#include "io/paths.h"

/* A new name for a draft of `target`, which is no link. */
bool draft_name(const char *target, char name[PATH_MAX]);

/* Removes those that killed runs left behind. Only for the holder of the target's claim. */
void remove_stale_drafts(const char *target);

#endif
