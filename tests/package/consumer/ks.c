/* A user's own Kuramoto-Sivashinsky. It prints the middle value of
 * imexrk run ks --n 99 --length 50 --init sine --dt 0.02 --steps 100 */
#include <imexrk/imexrk.h>
#include <math.h>
#include <stdio.h>

enum { N = 99 };
static const double dx = 0.5;

/* Beyond each wall the ghost point mirrors the first one inside. */
static int advection(const imex_block *block, void *user) {
    (void)user;
    for (int64_t i = 0; i < block->count; i++) {
        const double *u = block->u + i;
        const double left = block->first + i == 0 ? *u : u[-2],
                     right = block->first + i == N - 1 ? *u : u[2];
        block->out[i] = -*u * (left - 8 * u[-1] + 8 * u[1] - right) / (12 * dx);
    }
    return 0;
}

int main(void) {
    const double d2 = 1 / (12 * dx * dx), d4 = 1 / (dx * dx * dx * dx);
    const double far = d2 - d4, near = 4 * d4 - 16 * d2, centre = 30 * d2 - 6 * d4;
    const double stencil[] = {far, near, centre, near, far},
                 at_wall[] = {far, near, centre + far, near, far};
    double u[N];
    for (int i = 0; i < N; i++)
        u[i] = sin(acos(-1) * (i + 1) / (N + 1));
    imex_integrator *rk = imex_create();
    const int failed = imex_set_grid(rk, N, 1, IMEX_WALLS) ||
                       imex_set_band(rk, IMEX_STIFF, 2, stencil) ||
                       imex_set_band_row(rk, IMEX_STIFF, 0, at_wall) ||
                       imex_set_band_row(rk, IMEX_STIFF, N - 1, at_wall) ||
                       imex_set_explicit_blocks(rk, 2, advection, NULL) ||
                       imex_set_step(rk, 0.02) || imex_start(rk, 0, u) || imex_advance(rk, 2);
    printf("%.10f%s\n", u[N / 2], failed ? imex_message(rk) : "");
    imex_destroy(rk);
    return failed;
}
