/* `imexrk run`: set up, then march from one thing that is due to the next. */
#ifndef IMEXRK_CLI_RUN_H
#define IMEXRK_CLI_RUN_H

#include "parallel/ranks.h"

/* Takes the arguments after the command's name, and returns an exit status. */
int command_run(const imex_ranks *ranks, int count, char **arguments);

#endif
