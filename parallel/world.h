/* The processes that run a program together: those of `mpirun`, or just this one. The build links
 * world.c or world_without_mpi.c. */
#ifndef IMEXRK_PARALLEL_WORLD_H
#define IMEXRK_PARALLEL_WORLD_H

#include "parallel/ranks.h"

#include <imexrk/spectral.h>

/* Starts MPI only if a launcher may have started others to join. Returns NULL, or why the ranks
 * cannot work together; either way they are filled in. */
const char *world_start(imex_ranks *ranks);
void world_finish(imex_ranks *ranks);

/* imex_mpi_distribute and imex_mpi_fft_distribute, for two or more ranks from world_start. */
imex_status world_distribute(const imex_ranks *ranks, imex_integrator *rk, imex_range slices);
imex_status world_distribute_line(const imex_ranks *ranks, imex_fft *fft, int64_t points,
                                  imex_fft_part *part);

#endif
