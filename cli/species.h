/* The options that name single species: --species-atol and --nonnegative. */
#ifndef IMEXRK_CLI_SPECIES_H
#define IMEXRK_CLI_SPECIES_H

#include "cli/job.h"

/* `names` are the species', between commas. */
int set_species_options(const run *job, const char *names);

#endif
