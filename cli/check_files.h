/* Finds, before the run, any reason why its files could not be written; and claims them. */
#ifndef IMEXRK_CLI_CHECK_FILES_H
#define IMEXRK_CLI_CHECK_FILES_H

#include "cli/job.h"

int check_files(const run *job);

/* Whether the run's snapshots fit in a series that holds so many already. */
int check_snapshot_count(const run *job, int64_t held);

/* Takes the sole right to write the files. */
int claim_files(run *job);

#endif
