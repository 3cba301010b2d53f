/* Robertson's stiff reactions in each cell of a ring, with diffusion between the cells. The
 * chemistry is implicit and is solved cell by cell, with no matrix stored. All cells start alike,
 * so each must follow the reactions' well-known solution. */
#include <imexrk/imexrk.h>
#include <math.h>
#include <stdio.h>

enum { CELLS = 1000, SPECIES = 3 };

/* Here a block counts cells. */
static int reactions(const imex_block *block, void *user) {
    (void)user;
    for (int64_t cell = 0; cell < block->count; cell++) {
        const double *y = block->u + SPECIES * cell;
        double *rate = block->out + SPECIES * cell;
        rate[0] = 1e4 * y[1] * y[2] - 0.04 * y[0];
        rate[2] = 3e7 * y[1] * y[1];
        rate[1] = -rate[0] - rate[2];
    }
    return 0;
}

static int diffusion(const imex_block *block, void *user) {
    const double rate = *(const double *)user, *y = block->u;
    for (int64_t i = 0; i < SPECIES * block->count; i++)
        block->out[i] = rate * (y[i - SPECIES] - 2 * y[i] + y[i + SPECIES]);
    return 0;
}

int main(void) {
    static double y[CELLS][SPECIES];
    double mixing_rate = 0.01;
    for (int cell = 0; cell < CELLS; cell++)
        y[cell][0] = 1;

    /* With NULL for the Jacobian, it is found by differences. Species 1 is a trace. */
    imex_integrator *rk = imex_create();
    const int failed = imex_set_grid(rk, CELLS, SPECIES, IMEX_PERIODIC) ||
                       imex_set_stiff_cells(rk, SPECIES, reactions, NULL, NULL) ||
                       imex_set_explicit_blocks(rk, 1, diffusion, &mixing_rate) ||
                       imex_set_scheme(rk, "ark4") || imex_set_tolerances(rk, 1e-7, 1e-8) ||
                       imex_set_component_atol(rk, 1, 1e-12) || imex_set_nonnegative(rk, 1, 1) ||
                       imex_start(rk, 0, y[0]) || imex_check_callbacks(rk) || imex_advance(rk, 40);
    for (int k = 0; imex_warning(rk, k); k++)
        fprintf(stderr, "warning: %s\n", imex_warning(rk, k));
    if (failed)
        fprintf(stderr, "%s\n", imex_message(rk));
    else
        printf("y = %.6f, %.5e, %.6f at t = 40, after %d steps\n", y[0][0], y[0][1], y[0][2],
               (int)imex_count(rk, IMEX_STEPS));
    imex_destroy(rk);
    return failed || !(fabs(y[0][0] - 0.7158271) < 1e-6 && fabs(y[0][1] - 9.185535e-6) < 1e-10);
}
