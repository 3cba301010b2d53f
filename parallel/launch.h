/* What a launcher says through the environment. */
#ifndef IMEXRK_PARALLEL_LAUNCH_H
#define IMEXRK_PARALLEL_LAUNCH_H

#include <stdbool.h>

typedef struct {
    int tasks;     /* 1 with no launcher, and 0 if it does not say */
    bool can_join; /* the launcher gives MPI the means to connect the processes */
} rank_launch;

rank_launch ranks_launch(void);

#endif
