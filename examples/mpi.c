/* A front of Fisher's equation, u_t = u_xx + u (1 - u), on any number of ranks. Its exact form
 * gives the start, the wall values and the check. */
#include <imexrk/mpi.h>
#include <math.h>
#include <stdio.h>

enum { N = 4000 };
static const double dx = 0.01;

static double front(double t, int64_t i) {
    const double x = dx * ((double)i - N / 2.0);
    return pow(1 + exp(x / sqrt(6) - 5 * t / 6), -2);
}

static int growth(const imex_block *block, void *user) {
    (void)user;
    for (int64_t i = 0; i < block->count; i++)
        block->out[i] = block->u[i] * (1 - block->u[i]);
    return 0;
}

static int walls(double t, double *below, double *above, void *user) {
    (void)user;
    *below = front(t, -1);
    *above = front(t, N);
    return 0;
}

int main(int argc, char **argv) {
    int support = 0, rank = 0, ranks = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &support);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int64_t first = (int64_t)N * rank / ranks,
                  count = (int64_t)N * (rank + 1) / ranks - first;
    double *u = imex_allocate(count), error = 0;
    for (int64_t i = 0; u && i < count; i++)
        u[i] = front(0, first + i);

    /* If one rank has no memory, imex_start fails on all. */
    const double diffusion[] = {1 / (dx * dx), -2 / (dx * dx), 1 / (dx * dx)};
    imex_integrator *rk = imex_create();
    const int failed = imex_set_grid(rk, N, 1, IMEX_WALLS) ||
                       imex_mpi_distribute(rk, MPI_COMM_WORLD, first, count) ||
                       imex_set_band(rk, IMEX_STIFF, 1, diffusion) ||
                       imex_set_walls(rk, 1, walls, NULL) ||
                       imex_set_explicit_blocks(rk, 0, growth, NULL) || imex_set_step(rk, 0.02) ||
                       imex_start(rk, 0, u) || imex_advance(rk, 2);
    for (int64_t i = 0; u && i < count; i++)
        error = fmax(error, fabs(u[i] - front(2, first + i)));
    MPI_Allreduce(MPI_IN_PLACE, &error, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    if (rank == 0 && failed)
        fprintf(stderr, "%s\n", imex_message(rk));
    else if (rank == 0)
        printf("error %.1e on %d ranks\n", error, ranks);
    imex_destroy(rk);
    imex_free(u);
    MPI_Finalize();
    return failed || !(error < 1e-6);
}
