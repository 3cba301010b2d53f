/* The Kuramoto-Sivashinsky equation. The walls are clamped: u is 0 there, and the ghost point
 * beyond each mirrors the first interior point. */
#include "problems/advection.h"
#include "problems/device.h"

#include <imexrk/box.h>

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

IMEX_VECTORIZED static int advection_on_box(const imex_box_block *block, void *user) {
    const double inverse_dx = ((const model_stencil *)user)->inverse_dx;
    const double *restrict u = block->u[0];
    double *restrict g = block->out[0];
    for (int64_t i = 0; i < block->count; i++)
        g[i] = ks_advection(inverse_dx, u + i);
    return 0;
}

/* The same differences, by their coefficients: the five-point D2 is d^2 - dx^2 d^4 / 12. */
static imex_status describe_box(model *m, imex_integrator *rk) {
    const double dx = model_spacing(m);
    if (imex_set_box(rk, 1, &(imex_axis){m->n, 0, m->length, .at_nodes = 1}, 1, NULL) ||
        imex_add_box_term(rk, 0, IMEX_STIFF, &(imex_box_term){-1, .laplacians = 1}) ||
        imex_add_box_term(rk, 0, IMEX_STIFF, &(imex_box_term){dx * dx / 12 - 1, .laplacians = 2}) ||
        imex_set_box_wall(rk, 0, 0, IMEX_ALL, &(imex_box_wall){IMEX_CLAMPED}))
        return IMEX_BAD_ARGUMENT;
    return m->state.gpu ? m->state.gpu->set_ks_on_box(rk, &m->stencil)
                        : imex_set_box_explicit(rk, 2, advection_on_box, &m->stencil);
}

/* Beyond this dt / dx^4, a summed stencil's round-off passes 1e-7 in a step. */
static const double finest_band = 3e7;

/* A = -D2 - D4. A box refuses steps in which A's waves grow too much, and they grow at 1/4. */
static imex_status describe_differences(model *m, imex_integrator *rk) {
    const double dx2 = model_spacing(m) * model_spacing(m);
    if (m->box_step > finest_band * dx2 * dx2 && m->box_step < 4 && m->n >= 2 && dx2 > 1e-60)
        return describe_box(m, rk);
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
