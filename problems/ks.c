/* The Kuramoto-Sivashinsky equation. The walls are clamped: u is 0 there, and the ghost point
 * beyond each mirrors the first interior point. */
#include "problems/advection.h"
#include "problems/device.h"

IMEX_VECTORIZED static int advection(const imex_block *block, void *user) {
    const model_stencil stencil = *(const model_stencil *)user;
    const double *restrict u = block->u;
    double *restrict g = block->out;
    const int64_t count = block->count, last = count - 1;

#pragma GCC unroll 4
    for (int64_t i = 0; i < count; i++)
        g[i] = ks_advection(stencil.inverse_dx, u + i);
    if (block->first == 0)
        g[0] += ks_ghost_advection(stencil.inverse_dx, u[0], 1);
    if (block->first + count == stencil.n)
        g[last] += ks_ghost_advection(stencil.inverse_dx, u[last], -1);
    return 0;
}

/* A = -D2 - D4 */
static imex_status describe_differences(model *m, imex_integrator *rk) {
    const double dx2 = model_spacing(m) * model_spacing(m);
    const double d2 = 1 / (12 * dx2), d4 = 1 / (dx2 * dx2);
    const double far = d2 - d4, near = 4 * d4 - 16 * d2, centre = 30 * d2 - 6 * d4;
    const double stencil[] = {far, near, centre, near, far};
    const double at_wall[] = {far, near, centre + (m->n == 1 ? 2 : 1) * far, near, far};
    if (imex_set_band(rk, IMEX_STIFF, 2, stencil) ||
        imex_set_band_row(rk, IMEX_STIFF, 0, at_wall) ||
        imex_set_band_row(rk, IMEX_STIFF, m->n - 1, at_wall))
        return IMEX_BAD_ARGUMENT;
    return m->state.gpu ? m->state.gpu->set_ks(rk, &m->stencil)
                        : imex_set_explicit_blocks(rk, 2, advection, &m->stencil);
}

static double symbol(const model *m, double k) {
    (void)m;
    return k * k * (1 - k * k);
}

static double default_length(const model *m) {
    return 0.25 * (double)model_intervals(m);
}

static double default_step(const model *m) {
    (void)m;
    return 0.02;
}

static double default_end(const model *m) {
    (void)m;
    return 100;
}

const problem ks_problem = {
    .name = "ks",
    .equation = "u_t = -u u_x - u_xx - u_xxxx",
    .default_field = "random",
    .default_length = default_length,
    .default_step = default_step,
    .default_end = default_end,
    .describe_differences = describe_differences,
    .symbol = symbol,
};
