/* Burgers' equation, with u = 0 at the walls. */
#include "problems/advection.h"
#include "problems/device.h"
#include "problems/weno.h"

IMEX_VECTORIZED static int central(const imex_block *block, void *user) {
    const double inverse_dx = ((const model_stencil *)user)->inverse_dx;
    const double *restrict u = block->u;
    double *restrict g = block->out;
    const int64_t count = block->count;
    for (int64_t i = 0; i < count; i++)
        g[i] = burgers_advection(inverse_dx, u + i);
    return 0;
}

/* Each flux is found once, in the output, and then the points near a wall again. */
IMEX_VECTORIZED static int weno(const imex_block *block, void *user) {
    const model_stencil stencil = *(const model_stencil *)user;
    const double *restrict u = block->u;
    double *restrict g = block->out;
    const int64_t count = block->count;
    for (int64_t i = 0; i < count; i++)
        g[i] = weno_flux(u + i - 1);
    for (int64_t i = 0; i + 1 < count; i++)
        g[i] = stencil.inverse_dx * (g[i] - g[i + 1]);
    g[count - 1] = stencil.inverse_dx * (g[count - 1] - weno_flux(u + count - 1));
    for (int64_t i = 0; i < count && block->first + i < WENO_HALO; i++)
        g[i] = weno_advection(stencil.inverse_dx, stencil.n, block->first + i, u + i);
    for (int64_t i = count - 1; i >= 0 && block->first + i + WENO_HALO >= stencil.n; i--)
        g[i] = weno_advection(stencil.inverse_dx, stencil.n, block->first + i, u + i);
    return 0;
}

static imex_status describe_differences(model *m, imex_integrator *rk) {
    const double weight = m->nu / (model_spacing(m) * model_spacing(m));
    const double stencil[] = {weight, -2 * weight, weight};
    const imex_status status = imex_set_band(rk, IMEX_STIFF, 1, stencil);
    if (status != IMEX_OK)
        return status;
    if (m->state.gpu)
        return (m->weno ? m->state.gpu->set_weno : m->state.gpu->set_burgers)(rk, &m->stencil);
    return imex_set_explicit_blocks(rk, m->weno ? WENO_HALO : 1, m->weno ? weno : central,
                                    &m->stencil);
}

static double symbol(const model *m, double k) {
    return -m->nu * k * k;
}

/* A long line keeps the spacing of a short one. */
static double default_length(const model *m) {
    return m->n <= 1024 ? 1 : (double)m->n / 1024;
}

/* A CFL number of 1/2 at unit speed. */
static double default_step(const model *m) {
    return 0.5 * model_spacing(m);
}

static double default_end(const model *m) {
    (void)m;
    return 0.5;
}

const problem burgers_problem = {
    .name = "burgers",
    .equation = "u_t = -(u^2/2)_x + nu u_xx",
    .default_field = "sine",
    .default_nu = 0.01,
    .default_length = default_length,
    .default_step = default_step,
    .default_end = default_end,
    .describe_differences = describe_differences,
    .symbol = symbol,
};
