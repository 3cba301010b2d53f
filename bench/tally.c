#include "bench/tally.h"

#include "host/loop/integrator.h"
#include "kernels/cpu/backend.h"

/* Operations a point, counted in the kernels and in problems/advection.h. */
enum {
    BAND_SOLVE = 9,
    BAND_PRODUCT = 9,
    DIAGONAL_SOLVE = 3,
    DIAGONAL_PRODUCT = 1,
    KS_ADVECTION = 6,
    UPDATE = 4
};
enum { VALUE = sizeof(double), SPECTRAL_G_PASSES = 6 };

static tally total;
static bool solves_band;

static int flops_of(const imex_pass *pass) {
    const imex_term *matrix = imex_slope_term(&pass->f);
    const int product = !matrix                          ? 0
                        : matrix->kind == IMEX_TERM_BAND ? BAND_PRODUCT
                                                         : DIAGONAL_PRODUCT;
    return (imex_pass_factors(pass) ? BAND_SOLVE : 0) +
           (pass->ending.kind == IMEX_THEN_SOLVE_DIAGONAL ? DIAGONAL_SOLVE : 0) +
           (pass->f.kind == IMEX_SLOPE_IS_RECOVERED) + product +
           (imex_slope_term(&pass->g) ? KS_ADVECTION : 0) + UPDATE * pass->assignment_count;
}

static int arrays_moved(const imex_pass *pass) {
    unsigned read = 1U << pass->value.source | 1U << imex_slope_register(&pass->g);
    for (int k = 0; k < pass->assignment_count; k++)
        read |= 1U << pass->assignments[k].base;
    return pass->assignment_count + (pass->value.copy != IMEX_NO_REGISTER) +
           __builtin_popcount(read >> IMEX_X);
}

static imex_status count_pass(void *context, const imex_pass *pass, double *const *registers) {
    const imex_term *matrix = imex_slope_term(&pass->f);
    const bool reads_diagonal = pass->ending.kind == IMEX_THEN_SOLVE_DIAGONAL ||
                                (matrix && matrix->kind == IMEX_TERM_DIAGONAL);
    total.flops += flops_of(pass);
    total.bytes += VALUE * (arrays_moved(pass) + 0.5 * reads_diagonal);
    return imex_cpu_backend.operations.pass(context, pass, registers);
}

static imex_status count_solve(void *context, const imex_factors *factors, const imex_walls *walls,
                               double *u) {
    total.flops += solves_band ? BAND_SOLVE : DIAGONAL_SOLVE;
    total.bytes += 2 * VALUE;
    return imex_cpu_backend.operations.solve(context, factors, walls, u);
}

static imex_status count_one_register(void *context, const imex_one_register_step *step) {
    for (int k = 0; k < step->count; k++)
        total.flops += flops_of(&step->passes[k]);
    total.bytes += 2 * VALUE;
    return imex_cpu_backend.operations.run_in_one_register(context, step);
}

/* A spectral g makes two transforms and four other passes; each is counted as one read and one
 * write. */
tally tally_step(imex_integrator *rk) {
    const imex_operations counting = {imex_cpu_backend.operations.fuses, count_pass, count_solve,
                                      count_one_register};
    const int64_t before = imex_count(rk, IMEX_EXPLICIT_EVALUATIONS);
    total = (tally){0};
    solves_band = imex_solves_band(&rk->system);
    rk->stepper.operations = &counting;
    const imex_status status = imex_step(rk);
    rk->stepper.operations = &imex_cpu_backend.operations;
    if (rk->system.nonstiff.kind == IMEX_TERM_ARRAY) {
        total.transforms = 2 * (double)(imex_count(rk, IMEX_EXPLICIT_EVALUATIONS) - before);
        total.bytes += total.transforms * SPECTRAL_G_PASSES * VALUE;
    }
    return status == IMEX_OK ? total : (tally){NAN, NAN, NAN};
}
