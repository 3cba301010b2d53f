/* Who the ranks are, whether or not there is MPI. */
#include "ranks/ranks.h"

#include <stdlib.h>

rank_census ranks = {.launched = 1, .count = 1, .on_node = 1};

/* As Open MPI, MPICH and its kin, and Slurm's PMIx tell their processes. */
int ranks_promised(void) {
    const char *size = getenv("OMPI_COMM_WORLD_SIZE");
    size = size ? size : getenv("PMI_SIZE");
    if (!size && !getenv("PMIX_RANK"))
        return 0;
    size = size ? size : getenv("SLURM_STEP_NUM_TASKS");
    const long count = size ? strtol(size, NULL, 10) : 1;
    return count > 1 && count <= INT32_MAX ? (int)count : 1;
}

bool ranks_leave_to_first(void) {
    ranks.count = ranks.on_node = 1;
    return ranks.own == 0;
}

share ranks_even_share(int64_t total) {
    const int64_t each = total / ranks.count, left = total % ranks.count;
    return (share){ranks.own * each + (ranks.own < left ? ranks.own : left),
                   each + (ranks.own < left)};
}
