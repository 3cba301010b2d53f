/* u[i]' = -i u[i] on half the ranks, with <imexrk/io.h>, for program_test.py.
 * Usage: mpi_files END-TIME [CHECKPOINT] */
#include <imexrk/io.h>
#include <imexrk/mpi.h>
#include <stdio.h>
#include <stdlib.h>

enum { SLICES = 11, WIDTH = 2 };

static int march(MPI_Comm comm, double t_end, const char *restart) {
    int rank = 0, size = 0;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &size);
    const int first = SLICES * rank / size, count = SLICES * (rank + 1) / size - first;
    double u[SLICES * WIDTH], rates[SLICES * WIDTH];
    for (int i = 0; i < count * WIDTH; i++) {
        u[i] = 1;
        rates[i] = -(first * WIDTH + i);
    }
    imex_integrator *rk = imex_create();
    imex_files *files = imex_files_create(rk);
    const int failed = imex_set_grid(rk, SLICES, WIDTH, IMEX_WALLS) ||
                       imex_mpi_distribute(rk, comm, first, count) ||
                       imex_set_diagonal(rk, IMEX_STIFF, IMEX_REAL, rates) ||
                       imex_set_step(rk, 1e-3) || imex_start(rk, 0, u) ||
                       imex_files_open(files, "u.h5", "u.csv", NULL, "c.h5", restart, u) ||
                       imex_advance(rk, t_end) || imex_files_snapshot(files, u, count * WIDTH) ||
                       imex_files_log(files, NULL) || imex_files_checkpoint(files, u) ||
                       imex_files_close(files, 1);
    fprintf(stderr, "%s%s", imex_message(rk), imex_files_message(files));
    imex_files_destroy(files);
    imex_destroy(rk);
    return failed;
}

int main(int argc, char **argv) {
    MPI_Comm half = MPI_COMM_NULL;
    int rank = 0;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, -rank, &half);
    const int failed = rank % 2 == 0 && march(half, strtod(argv[1], NULL), argv[2]);
    MPI_Comm_free(&half);
    MPI_Finalize();
    return failed;
}
