/* The Allen-Cahn box on all the ranks, in turn with the first rank alone. */
#include "bench/box/allen_cahn.h"

#include <imexrk/mpi.h>
#include <stdio.h>
#include <unistd.h>

/* MPI's own waiting would keep a core busy. */
static void rest_until_all_come(void) {
    MPI_Request request;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    for (int has_ended = 0; !has_ended; usleep(1000))
        MPI_Test(&request, &has_ended, MPI_STATUS_IGNORE);
    MPI_Barrier(MPI_COMM_WORLD);
}

int main(void) {
    int rank = 0, ranks = 1;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int64_t first = SIDE * rank / ranks, count = SIDE * (rank + 1) / ranks - first;
    const marcher alone = rank == 0 ? start_box(3, SIDE, 1) : (marcher){0},
                  shared = {box_integrator(3, SIDE, 1), noisy_field(first * PLANE, count * PLANE)};
    require(shared.rk, imex_mpi_distribute(shared.rk, MPI_COMM_WORLD, first, count));
    require(shared.rk, imex_start(shared.rk, 0, shared.u));
    require(shared.rk, imex_step(shared.rk));
    double one[TURNS], all[TURNS];
    for (int turn = 0; turn < TURNS; turn++) {
        one[turn] = rank == 0 ? time_steps(alone.rk, POINTS, false) : 0;
        rest_until_all_come();
        for (int step = 0; step < 3; step++) /* a core that has been idle is slow at first */
            all[turn] = time_steps(shared.rk, POINTS, false);
    }
    const spread gain = spread_of_ratio(one, all);
    if (rank == 0)
        printf("Allen-Cahn at 256^3: %d ranks are %.2f times as fast as one (%.2f to %.2f). Target "
               "for two: 1.7\n",
               ranks, gain.median, gain.least, gain.most);
    stop(alone);
    stop(shared);
    return MPI_Finalize();
}
