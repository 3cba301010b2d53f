#include "bench/tally.h"

#include "host/integrator.h"
#include "kernels/cpu/cpu.h"

/* As the kernels and problems/advection.h have them. */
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

static int flops_of(const imex_pass *pass) {
    const int product = !pass->matrix                          ? 0
                        : pass->matrix->kind == IMEX_TERM_BAND ? BAND_PRODUCT
                                                               : DIAGONAL_PRODUCT;
    return (pass->solve_first ? BAND_SOLVE : 0) + (pass->solve_next ? DIAGONAL_SOLVE : 0) +
           pass->recover_f + product + (pass->nonstiff ? KS_ADVECTION : 0) +
           UPDATE * pass->update_count;
}

static int arrays_moved(const imex_pass *pass) {
    const double *read[IMEX_MAX_UPDATES + 2] = {pass->source, pass->stored_g};
    int moved = pass->update_count + (pass->solution != NULL);
    for (int k = 0; k < pass->update_count + 2; k++) {
        read[k] = k < 2 ? read[k] : pass->updates[k - 2].base;
        bool is_new = read[k] != NULL;
        for (int earlier = 0; earlier < k; earlier++)
            is_new = is_new && read[earlier] != read[k];
        moved += is_new;
    }
    return moved;
}

static imex_status count_pass(void *context, const imex_pass *pass) {
    const bool reads_diagonal =
        pass->solve_next || (pass->matrix && pass->matrix->kind == IMEX_TERM_DIAGONAL);
    total.flops += flops_of(pass);
    total.bytes += VALUE * (arrays_moved(pass) + 0.5 * reads_diagonal);
    return imex_cpu_pass(context, pass);
}

static imex_status count_solve(void *context, const imex_factors *factors, const imex_walls *walls,
                               double *u) {
    total.flops +=
        imex_solves_band(((const imex_cpu *)context)->system) ? BAND_SOLVE : DIAGONAL_SOLVE;
    total.bytes += 2 * VALUE;
    return imex_cpu_solve(context, factors, walls, u);
}

static imex_status count_chain(void *context, const imex_chain *chain) {
    for (int k = 0; k < chain->count; k++)
        total.flops += flops_of(&chain->links[k]);
    total.bytes += 2 * VALUE;
    return imex_cpu_run_chain(context, chain);
}

/* A spectral g makes two transforms and four other passes; each is counted as one read and one
 * write. */
tally tally_step(imex_integrator *rk) {
    imex_backend counting = imex_cpu_backend;
    const int64_t before = imex_count(rk, IMEX_EXPLICIT_EVALUATIONS);
    counting.pass = count_pass;
    counting.solve = count_solve;
    counting.run_chain = count_chain;
    total = (tally){0};
    rk->stepper.backend = &counting;
    const imex_status status = imex_step(rk);
    rk->stepper.backend = &imex_cpu_backend;
    if (rk->system.nonstiff.kind == IMEX_TERM_ARRAY) {
        total.transforms = 2 * (double)(imex_count(rk, IMEX_EXPLICIT_EVALUATIONS) - before);
        total.bytes += total.transforms * SPECTRAL_G_PASSES * VALUE;
    }
    return status == IMEX_OK ? total : (tally){NAN, NAN, NAN};
}
