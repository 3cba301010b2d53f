/* Progress on standard error: a bar on a terminal, and ever sparser lines in a batch log. */
#ifndef IMEXRK_CLI_PROGRESS_H
#define IMEXRK_CLI_PROGRESS_H

#include "cli/job.h"

void progress_start(run *job);
void progress_update(run *job);
void progress_clear(run *job);

double seconds_now(void);

#endif
