/* The derivative of a periodic line, by a transform that the ranks share.
 * Run it as: mpirun -n 3 mpi_spectral */
#include <imexrk/mpi.h>
#include <math.h>
#include <stdio.h>

/* The largest error in the derivative of exp(sin(x)), on this rank's points. */
static double differentiate(imex_fft *fft, imex_fft_part part, double dx) {
    double *u = imex_allocate(part.values), error = 0;
    if (!u)
        MPI_Abort(MPI_COMM_WORLD, 1);
    for (int64_t i = 0; u && i < part.points; i++)
        u[i] = exp(sin((double)(part.first_point + i) * dx));
    if (imex_fft_forward(fft, u) || imex_fft_differentiate(fft, 0, 1, 1, u) ||
        imex_fft_backward(fft, u))
        error = INFINITY;
    for (int64_t i = 0; u && i < part.points; i++) {
        const double x = (double)(part.first_point + i) * dx;
        error = fmax(error, fabs(u[i] - cos(x) * exp(sin(x))));
    }
    imex_free(u);
    return error;
}

int main(int argc, char **argv) {
    int support = 0, rank = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &support);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const int64_t n = 576;
    const double length = 2 * acos(-1);
    imex_fft *fft = imex_fft_create();
    imex_fft_part part;
    const int failed = imex_mpi_fft_distribute(fft, MPI_COMM_WORLD, 1, &n, &part) ||
                       imex_fft_plan(fft, 1, &n, &length, 1);
    double error = failed ? INFINITY : differentiate(fft, part, length / (double)n);
    MPI_Allreduce(MPI_IN_PLACE, &error, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    if (rank == 0)
        printf("error %.1e %s\n", error, imex_fft_message(fft));
    imex_fft_destroy(fft);
    MPI_Finalize();
    return !(error < 1e-11);
}
