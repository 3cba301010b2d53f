/* A run that survives being killed. It writes a series, a log and checkpoints, and goes on from its
 * checkpoint if there is one. Usage: long_run [END-TIME]
 *
 * The equation is u_t = u_xx + u (1 - u) (u - 1/4), whose front moves at exactly sqrt(2) / 4. */
#include <imexrk/io.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { N = 4000 };
static const double dx = 0.1, start = 40;

static int reaction(const imex_block *block, void *user) {
    (void)user;
    for (int64_t i = 0; i < block->count; i++)
        block->out[i] = block->u[i] * (1 - block->u[i]) * (block->u[i] - 0.25);
    return 0;
}

static int walls(double t, double *below, double *above, void *user) {
    (void)t, (void)user;
    *below = 1, *above = 0;
    return 0;
}

static double front_of(const double *u) {
    double front = dx / 2;
    for (int i = 0; i < N; i++)
        front += dx * u[i];
    return front;
}

static int march(imex_integrator *rk, imex_files *files, double *u, double t_end) {
    const char *restart = access("front-checkpoint.h5", F_OK) == 0 ? "front-checkpoint.h5" : NULL;
    if (imex_files_add_axis(files, "x", N, dx, dx) ||
        imex_files_open(files, "front.h5", "front.csv", "front", "front-checkpoint.h5", restart, u))
        return 1;
    for (long t = lround(imex_time(rk)); (double)t <= t_end; t++)
        if (imex_advance(rk, (double)t) || imex_files_snapshot(files, u, N) ||
            imex_files_log(files, &(double){front_of(u)}) ||
            (t % 10 == 0 && imex_files_checkpoint(files, u)))
            return 1;
    return imex_files_close(files, 1) != IMEX_OK;
}

int main(int argc, char **argv) {
    static double u[N];
    const double diffusion[] = {1 / (dx * dx), -2 / (dx * dx), 1 / (dx * dx)};
    for (int i = 0; i < N; i++)
        u[i] = 1 / (1 + exp(((i + 1) * dx - start) / sqrt(2)));

    imex_integrator *rk = imex_create();
    imex_files *files = imex_files_create(rk);
    const int failed = imex_set_grid(rk, N, 1, IMEX_WALLS) || imex_set_walls(rk, 1, walls, NULL) ||
                       imex_set_band(rk, IMEX_STIFF, 1, diffusion) ||
                       imex_set_explicit_blocks(rk, 0, reaction, NULL) ||
                       imex_set_tolerances(rk, 1e-8, 1e-8) || imex_start(rk, 0, u) ||
                       march(rk, files, u, argc > 1 ? strtod(argv[1], NULL) : 100);
    const double exact = start + sqrt(2) / 4 * imex_time(rk);
    if (failed)
        fprintf(stderr, "%s%s\n", imex_message(rk), imex_files_message(files));
    else
        printf("At t = %g the front is at %.3f, and should be at %.3f\n", imex_time(rk),
               front_of(u), exact);
    imex_files_destroy(files);
    imex_destroy(rk);
    return failed || !(fabs(front_of(u) / exact - 1) < 1e-3);
}
