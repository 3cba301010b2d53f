#include "parallel/launch.h"

#include <stdint.h>
#include <stdlib.h>

/* The number in a variable, or 0. */
static int count_in(const char *variable) {
    const char *text = getenv(variable);
    const long count = text ? strtol(text, NULL, 10) : 0;
    return count > 0 && count <= INT32_MAX ? (int)count : 0;
}

/* Slurm's count comes last, as mpirun starts its own daemons through srun. A shell that srun has
 * given a terminal is one user's, whatever the size of its step. */
rank_launch ranks_launch(void) {
    static const char *const sizes[] = {"OMPI_COMM_WORLD_SIZE", "MV2_COMM_WORLD_SIZE", "PMI_SIZE"};
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++)
        if (count_in(sizes[k]) > 0)
            return (rank_launch){count_in(sizes[k]), true};
    const int in_step = count_in("SLURM_STEP_NUM_TASKS");
    if (getenv("PMIX_RANK") || getenv("PMI_RANK") || getenv("PMI_PORT"))
        return (rank_launch){in_step, true};
    return (rank_launch){in_step > 0 && !getenv("SLURM_PTY_PORT") ? in_step : 1, false};
}
