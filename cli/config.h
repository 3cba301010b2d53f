/* Options from a case file. */
#ifndef IMEXRK_CLI_CONFIG_H
#define IMEXRK_CLI_CONFIG_H

#include "cli/job.h"

/* Fills in the options that are not yet given. */
int read_config(run *job);

#endif
