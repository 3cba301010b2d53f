/* Fisher's equation, u_t = u_xx + u (1 - u), on a million points in two registers. */
#include <imexrk/imexrk.h>
#include <stdio.h>

static int growth(const imex_block *block, void *user) {
    (void)user;
    for (int64_t i = 0; i < block->count; i++)
        block->out[i] = block->u[i] * (1 - block->u[i]);
    return 0;
}

int main(void) {
    enum { N = 1000000 };
    const double dx = 0.1, diffusion[] = {1 / (dx * dx), -2 / (dx * dx), 1 / (dx * dx)};
    static double u[N];
    for (int i = 0; i < N; i++)
        u[i] = 0.1;

    imex_integrator *rk = imex_create();
    const int failed = imex_set_grid(rk, N, 1, IMEX_WALLS) ||
                       imex_set_band(rk, IMEX_STIFF, 1, diffusion) ||
                       imex_set_explicit_blocks(rk, 0, growth, NULL) || imex_set_step(rk, 0.05) ||
                       imex_start(rk, 0, u) || imex_advance(rk, 2);
    if (failed)
        fprintf(stderr, "%s\n", imex_message(rk));
    else
        printf("u = %.5f in the middle\n", u[N / 2]);
    imex_destroy(rk);
    return failed;
}
