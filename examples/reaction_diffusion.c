/* The Allen-Cahn equation, u_t = lap u + u - u^3, between insulated walls, in two registers. A ball
 * of one phase shrinks by its curvature: its radius squared falls at a rate of 4. */
#include <imexrk/box.h>
#include <math.h>
#include <stdio.h>

enum { N = 64, POINTS = N * N * N };

static int reaction(const imex_box_block *block, void *user) {
    (void)user;
    const double *u = block->u[0];
    for (int64_t i = 0; i < block->count; i++)
        block->out[0][i] = u[i] - u[i] * u[i] * u[i];
    return 0;
}

int main(void) {
    const imex_axis side = {N, 0, 20, IMEX_WALLS};
    imex_integrator *rk = imex_create();
    double *u = imex_allocate(POINTS), volume = 0;
    int failed = imex_set_box(rk, 3, (imex_axis[]){side, side, side}, 1, NULL) ||
                 imex_add_box_term(rk, 0, IMEX_STIFF, &(imex_box_term){1, .laplacians = 1}) ||
                 imex_set_box_wall(rk, 0, IMEX_ALL, IMEX_ALL, &(imex_box_wall){IMEX_NEUMANN}) ||
                 imex_set_box_explicit(rk, 0, reaction, NULL) || imex_set_step(rk, 0.2) ||
                 imex_start(rk, 0, u);
    for (int i = 0; !failed && i < POINTS; i++) { /* an eighth of the ball, round a corner */
        const double x = imex_box_coordinate(rk, 0, i / N / N),
                     y = imex_box_coordinate(rk, 1, i / N % N),
                     z = imex_box_coordinate(rk, 2, i % N);
        u[i] = tanh((15 - sqrt(x * x + y * y + z * z)) / sqrt(2));
    }
    if (failed || imex_advance(rk, 10))
        failed = fprintf(stderr, "%s\n", imex_message(rk));
    for (int i = 0; !failed && i < POINTS; i++)
        volume += (u[i] > 0) * pow(40.0 / N, 3);
    const double radius = cbrt(volume / 4.18879), expected = sqrt(15 * 15 - 4 * 10);
    printf("radius %.2f, and by curvature %.2f\n", radius, expected);
    imex_destroy(rk);
    imex_free(u);
    return failed || !(fabs(radius - expected) < 0.05);
}
