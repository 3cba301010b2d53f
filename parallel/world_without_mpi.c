/* Where there is no MPI there is one rank, and nothing to distribute. */
#include "parallel/launch.h"
#include "parallel/world.h"

#include <stddef.h>

const char *world_start(imex_ranks *ranks) {
    *ranks = *imex_one_rank();
    return ranks_launch().tasks > 1 && ranks_launch().can_join
               ? "this imexrk was built without MPI, so it runs on one rank only"
               : NULL;
}

void world_finish(imex_ranks *ranks) {
    (void)ranks;
}

imex_status world_distribute(const imex_ranks *ranks, imex_integrator *rk, imex_range slices) {
    (void)ranks, (void)rk, (void)slices;
    return IMEX_BAD_ARGUMENT;
}

imex_status world_distribute_line(const imex_ranks *ranks, imex_fft *fft, int64_t points,
                                  imex_fft_part *part) {
    (void)ranks, (void)fft, (void)points, (void)part;
    return IMEX_BAD_ARGUMENT;
}
