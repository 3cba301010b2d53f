#include "bench/box/allen_cahn.h"

#include "problems/random.h"

#include <fftw3.h>
#include <imexrk/box.h>
#include <math.h>

double *noisy_field(int64_t first, int64_t count) {
    double *u = filled_array(count);
    for (int64_t i = 0; i < count; i++)
        u[i] = 0.5 * random_at(1, (uint64_t)(first + i));
    return u;
}

IMEX_VECTORIZED static void add_reaction(const double *restrict u, int64_t count,
                                         double *restrict out) {
    for (int64_t i = 0; i < count; i++)
        out[i] = u[i] - u[i] * u[i] * u[i];
}

void react(const double *u, int64_t count, double *out) {
    add_reaction(u, count, out);
}

static int react_on_box(const imex_box_block *block, void *user) {
    (void)user;
    react(block->u[0], block->count, block->out[0]);
    return 0;
}

imex_integrator *box_integrator(int axes, int64_t side, int threads) {
    const imex_axis axis = {side, 0, spacing * (double)side, IMEX_WALLS};
    imex_integrator *rk = imex_create();
    require(rk, imex_set_box(rk, axes, (imex_axis[]){axis, axis, axis}, 1, NULL));
    require(rk, imex_add_box_term(rk, 0, IMEX_STIFF, &(imex_box_term){1, .laplacians = 1}));
    require(rk, imex_set_box_wall(rk, 0, IMEX_ALL, IMEX_ALL, &(imex_box_wall){IMEX_NEUMANN}));
    require(rk, imex_set_box_explicit(rk, 0, react_on_box, NULL));
    require(rk, imex_set_threads(rk, threads));
    require(rk, imex_set_step(rk, step_size));
    return rk;
}

static marcher start(imex_integrator *rk, int64_t points) {
    const marcher run = {rk, noisy_field(0, points), points};
    require(rk, imex_start(rk, 0, run.u));
    require(rk, imex_step(rk));
    return run;
}

marcher start_box(int axes, int64_t side, int threads) {
    return start(box_integrator(axes, side, threads), llround(pow((double)side, axes)));
}

void stop(marcher run) {
    imex_destroy(run.rk);
    imex_free(run.u);
}

IMEX_VECTORIZED static void diffuse_row(const double *restrict u, const double *const beside[4],
                                        double *restrict out) {
    const double *restrict south = beside[0], *restrict north = beside[1],
                           *restrict below = beside[2], *restrict above = beside[3];
    const double scale = 1 / (spacing * spacing);
    for (int k = 1; k < SIDE - 1; k++)
        out[k] =
            scale * (u[k - 1] + u[k + 1] + south[k] + north[k] + below[k] + above[k] - 6 * u[k]);
    for (int k = 0; k < SIDE; k += SIDE - 1)
        out[k] = scale * (u[k ? k - 1 : 1] + south[k] + north[k] + below[k] + above[k] - 5 * u[k]);
}

void diffuse(const double *below, const double *u, const double *above, double *out) {
    for (int at = 0; at < PLANE; at += SIDE)
        diffuse_row(u + at,
                    (const double *[]){u + at - (at > 0 ? SIDE : 0),
                                       u + at + (at + SIDE < PLANE ? SIDE : 0), below + at,
                                       above + at},
                    out + at);
}

static int diffuse_block(const imex_block *block, void *user) {
    (void)user;
    for (int64_t i = 0, slice = block->first; i < block->count; i++, slice++) {
        const double *u = block->u + i * PLANE;
        diffuse(slice > 0 ? u - PLANE : u, u, slice < SIDE - 1 ? u + PLANE : u,
                block->out + i * PLANE);
    }
    return 0;
}

static int react_block(const imex_block *block, void *user) {
    (void)user;
    react(block->u, block->count * block->width, block->out);
    return 0;
}

static struct {
    fftw_plan forward, backward;
    double decay[SIDE];
} by_hand;

IMEX_VECTORIZED static int solve_by_hand(double t, double gamma, double *u, void *user) {
    (void)t, (void)user;
    fftw_execute_r2r(by_hand.forward, u, u);
    for (int row = 0; row < PLANE; row++) {
        const double across = by_hand.decay[row / SIDE] + by_hand.decay[row % SIDE];
        for (int k = 0; k < SIDE; k++)
            u[row * SIDE + k] /= 8.0 * POINTS * (1 + gamma * (across + by_hand.decay[k]));
    }
    fftw_execute_r2r(by_hand.backward, u, u);
    return 0;
}

marcher start_by_hand(void) {
    double *u = filled_array(POINTS);
    by_hand.forward = fftw_plan_r2r_3d(SIDE, SIDE, SIDE, u, u, FFTW_REDFT10, FFTW_REDFT10,
                                       FFTW_REDFT10, FFTW_MEASURE);
    by_hand.backward = fftw_plan_r2r_3d(SIDE, SIDE, SIDE, u, u, FFTW_REDFT01, FFTW_REDFT01,
                                        FFTW_REDFT01, FFTW_MEASURE);
    imex_free(u);
    for (int k = 0; k < SIDE; k++)
        by_hand.decay[k] = pow(2 * sin(M_PI * k / (2 * SIDE)) / spacing, 2);
    imex_integrator *rk = imex_create();
    require(rk, imex_set_grid(rk, SIDE, PLANE, IMEX_WALLS));
    require(rk, imex_set_matrix_blocks(rk, IMEX_STIFF, 1, diffuse_block, NULL));
    require(rk, imex_set_explicit_blocks(rk, 0, react_block, NULL));
    require(rk, imex_set_solver(rk, solve_by_hand, NULL));
    require(rk, imex_set_threads(rk, 1));
    require(rk, imex_set_step(rk, step_size));
    return start(rk, POINTS);
}
