/* The channel, as the program runs it. */
#ifndef IMEXRK_CLI_CHANNEL_FAMILY_H
#define IMEXRK_CLI_CHANNEL_FAMILY_H

#include "cli/job.h"

extern const family channel_family;

#endif
