/* Checkpoints as the program uses them: its options, the integrator's progress, and the state. */
#ifndef IMEXRK_CLI_RESTART_H
#define IMEXRK_CLI_RESTART_H

#include "cli/job.h"

/* Fills in the options that are not yet given. */
int read_restart(run *job);

/* Where this call starts, known before the integrator is started. */
double starting_time(const run *job);
int64_t starting_step(const run *job);

int load_checkpoint(run *job);
int save_checkpoint(run *job);

#endif
