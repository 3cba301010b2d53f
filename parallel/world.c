#include "parallel/world.h"

#include "parallel/launch.h"
#include "parallel/mpi_ranks.h"

#include <imexrk/mpi.h>
#include <omp.h>
#include <stdlib.h>
#include <unistd.h>

/* Ranks that are not bound to cores of their own would each take all of the node's. */
static void share_cores(const imex_ranks *ranks) {
    const long each = sysconf(_SC_NPROCESSORS_ONLN) / ranks->on_node;
    if (!getenv("OMP_NUM_THREADS") && each < omp_get_max_threads())
        omp_set_num_threads(each > 1 ? (int)each : 1);
}

const char *world_start(imex_ranks *ranks) {
    const rank_launch launch = ranks_launch();
    int support = MPI_THREAD_SINGLE;
    *ranks = *imex_one_rank();
    if (!launch.can_join || launch.tasks == 1)
        return NULL;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &support);
    const char *obstacle = imex_ranks_of(MPI_COMM_WORLD, ranks);
    if (obstacle)
        return obstacle;
    share_cores(ranks);
    if (ranks->count < launch.tasks)
        return "the ranks cannot find each other; start them with the launcher of the MPI that "
               "imexrk was built with";
    return support >= MPI_THREAD_FUNNELED ? NULL : "this MPI does not allow threads";
}

void world_finish(imex_ranks *ranks) {
    if (!ranks->release)
        return;
    ranks->release(ranks->context);
    MPI_Finalize();
}

imex_status world_distribute(const imex_ranks *ranks, imex_integrator *rk, imex_range slices) {
    return imex_mpi_distribute(rk, imex_comm_of(ranks), slices.first, slices.count);
}

imex_status world_distribute_line(const imex_ranks *ranks, imex_fft *fft, int64_t points,
                                  imex_fft_part *part) {
    return imex_mpi_fft_distribute(fft, imex_comm_of(ranks), 1, &points, part);
}
