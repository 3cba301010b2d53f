/* Burgers' equation in a periodic square, u_t = nu lap u - (u^2 / 2)_x - u u_y, with exact
 * derivatives and no transform of your own. Along s = x + y it has Cole and Hopf's solution. */
#include <imexrk/box.h>
#include <math.h>
#include <stdio.h>

enum { N = 96 };
static const double nu = 0.2, two_pi = 6.28318530717958647692;

/* Input 1 is u_y, and output 1 is differentiated along x. */
static int advection(const imex_box_block *block, void *user) {
    (void)user;
    const double *u = block->u[0], *u_y = block->u[1];
    for (int64_t i = 0; i < block->count; i++) {
        block->out[0][i] = -u[i] * u_y[i];
        block->out[1][i] = -u[i] * u[i] / 2;
    }
    return 0;
}

static double exact(const imex_integrator *rk, int point) {
    const double s = imex_box_coordinate(rk, 0, point / N) + imex_box_coordinate(rk, 1, point % N);
    const double size = 0.8 * exp(-2 * nu * imex_time(rk));
    return 2 * nu * size * sin(s) / (1 + size * cos(s));
}

int main(void) {
    static double u[N * N];
    const imex_axis side = {N, 0, two_pi, IMEX_PERIODIC};
    imex_integrator *rk = imex_create();
    double error = 0;
    int failed =
        imex_set_box(rk, 2, (imex_axis[]){side, side}, 1, NULL) || imex_set_box_spectral(rk, 1) ||
        imex_add_box_term(rk, 0, IMEX_STIFF, &(imex_box_term){nu, .laplacians = 1}) ||
        imex_add_box_derivative(rk, 0, IMEX_INPUT, &(imex_box_term){1, .order = {0, 1}}) ||
        imex_add_box_derivative(rk, 0, IMEX_OUTPUT, &(imex_box_term){1, .order = {1, 0}}) ||
        imex_set_box_explicit(rk, 0, advection, NULL) || imex_set_tolerances(rk, 1e-8, 1e-8) ||
        imex_start(rk, 0, u);
    for (int i = 0; !failed && i < N * N; i++)
        u[i] = exact(rk, i);
    if (failed || imex_advance(rk, 1))
        failed = fprintf(stderr, "%s\n", imex_message(rk));
    for (int i = 0; i < N * N; i++)
        error = fmax(error, fabs(u[i] - exact(rk, i)));
    printf("error %.1e after %d steps\n", error, (int)imex_count(rk, IMEX_STEPS));
    imex_destroy(rk);
    return failed || !(error < 1e-6);
}
