/* How much memory a run may take. */
#ifndef IMEXRK_CLI_MEMORY_H
#define IMEXRK_CLI_MEMORY_H

#include "parallel/ranks.h"

/* Bytes that this rank could still take, if those on its node all take as much. */
int64_t memory_available(const imex_ranks *ranks);

#endif
