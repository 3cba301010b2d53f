/* KS and Burgers, as the program runs them. */
#ifndef IMEXRK_CLI_LINE_FAMILY_H
#define IMEXRK_CLI_LINE_FAMILY_H

#include "cli/job.h"

extern const family line_family;

#endif
