/* The problems with a nonlinear stiff term, as the program runs them. */
#ifndef IMEXRK_CLI_STIFF_FAMILY_H
#define IMEXRK_CLI_STIFF_FAMILY_H

#include "cli/job.h"

extern const family stiff_family;

#endif
