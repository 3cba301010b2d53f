/* The options that size the steps: fixed, by a CFL number, or by a tolerance. */
#ifndef IMEXRK_CLI_STEP_SIZE_H
#define IMEXRK_CLI_STEP_SIZE_H

#include "cli/job.h"

int choose_steps(run *job);

#endif
