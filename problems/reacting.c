/* Reaction fronts in a flow. A fuel a turns into a product b, at a rate that the product's dimer c
 * sets, and b and c reach their balance c = b^2 in a time eps:
 *
 *   a' = -4 a c,     b' = 4 a c - 2 (b^2 - c) / eps,     c' = (b^2 - c) / eps.
 *
 * That is f, and it conserves a + b + 2 c. Convection and unit diffusion are g, by central
 * differences. Beyond both ends lies fresh fuel. */
#include "problems/stiff.h"

#include <math.h>

enum { FUEL, PRODUCT, DIMER, SPECIES };
static const double burning = 4, kernel_spacing = 64, kernel_width = 4;

IMEX_VECTORIZED static int chemistry(const imex_block *block, void *user) {
    const double fast = 1 / ((const stiff_model *)user)->eps, *restrict u = block->u;
    double *restrict f = block->out;
    for (int64_t at = 0, end = SPECIES * block->count; at < end; at += SPECIES) {
        const double burnt = burning * u[at + FUEL] * u[at + DIMER];
        const double paired = fast * (u[at + PRODUCT] * u[at + PRODUCT] - u[at + DIMER]);
        f[at + FUEL] = -burnt;
        f[at + PRODUCT] = burnt - 2 * paired;
        f[at + DIMER] = paired;
    }
    return 0;
}

static void set_row(double *row, double by_fuel, double by_product, double by_dimer) {
    row[FUEL] = by_fuel;
    row[PRODUCT] = by_product;
    row[DIMER] = by_dimer;
}

static int jacobian(const imex_block *block, void *user) {
    const double fast = 1 / ((const stiff_model *)user)->eps;
    for (int64_t cell = 0; cell < block->count; cell++) {
        const double *u = block->u + SPECIES * cell;
        const double by_fuel = burning * u[DIMER], by_dimer = burning * u[FUEL],
                     by_product = 2 * fast * u[PRODUCT];
        double(*row)[SPECIES] = (double(*)[SPECIES])block->out + SPECIES * cell;
        set_row(row[FUEL], -by_fuel, 0, -by_dimer);
        set_row(row[PRODUCT], by_fuel, -2 * by_product, by_dimer + 2 * fast);
        set_row(row[DIMER], 0, by_product, -fast);
    }
    return 0;
}

IMEX_VECTORIZED static int transport(const imex_block *block, void *user) {
    const double dx = ((const stiff_model *)user)->dx, diffusion = 1 / (dx * dx),
                 convection = REACTING_SPEED / (2 * dx);
    const double *restrict u = block->u;
    double *restrict g = block->out;
    for (int64_t i = 0, end = SPECIES * block->count; i < end; i++)
        g[i] = (diffusion + convection) * (u[i - SPECIES] - u[i]) +
               (diffusion - convection) * (u[i + SPECIES] - u[i]);
    return 0;
}

static int fresh_fuel(double t, double *below, double *above, void *user) {
    (void)t;
    (void)user;
    for (int k = 0; k < SPECIES; k++)
        below[k] = above[k] = k == FUEL;
    return 0;
}

/* Burnt kernels at even intervals, in balance. */
static void ignite(const stiff_model *m, double *u) {
    const double spacing = fmin(kernel_spacing, m->dx * (double)(m->cells + 1));
    const imex_range own = imex_even_range(state_ranks(&m->state), m->cells);
    for (int64_t cell = own.first; cell < own.first + own.count; cell++, u += SPECIES) {
        const double distance = fmod(m->dx * (double)(cell + 1), spacing) - spacing / 2;
        const double burnt = exp(-pow(distance / kernel_width, 2));
        u[FUEL] = 1 - burnt;
        u[PRODUCT] = 2 * burnt / (1 + sqrt(1 + 8 * burnt));
        u[DIMER] = u[PRODUCT] * u[PRODUCT];
    }
}

const stiff_problem reacting_problem = {"reacting",
                                        "u_t + u_x = u_xx + stiff chemistry, for three species",
                                        "fuel,product,dimer",
                                        SPECIES,
                                        .default_eps = 1e-6,
                                        .default_step = 0.05,
                                        .default_end = 10,
                                        chemistry,
                                        jacobian,
                                        transport,
                                        ignite,
                                        fresh_fuel};
