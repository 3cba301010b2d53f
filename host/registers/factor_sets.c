#include "host/registers/factor_sets.h"

#include "boxes/operations.h"
#include "kernels/band_factors.h"
#include "kernels/diagonal_factors.h"

/* The limit of |L| |U| / |B|. Where a line is solved in pieces, their joins square it. */
static const double most_growth_in_pieces = 1e6;

static void list_diagonal(imex_stepper *stepper, double diagonal) {
    for (int k = 0; k < stepper->factor_count; k++)
        if (stepper->diagonals[k] == diagonal)
            return;
    stepper->diagonals[stepper->factor_count++] = diagonal;
}

void imex_list_diagonals(imex_stepper *stepper) {
    stepper->factor_count = 0;
    if (imex_has_mass(&stepper->system))
        list_diagonal(stepper, 0);
    const bool is_linear = imex_has_linear_stages(stepper);
    for (int k = 0; is_linear && k < stepper->recipe.stage_count; k++)
        if (stepper->recipe.stages[k].diagonal != 0)
            list_diagonal(stepper, stepper->recipe.stages[k].diagonal);
}

void imex_lay_out_factors(imex_stepper *stepper, imex_arena *arena) {
    stepper->factors =
        imex_arena_alloc(arena, stepper->factor_count * (int64_t)sizeof(imex_factors));
    for (int k = 0; k < stepper->factor_count; k++) {
        imex_lu_row *head =
            imex_arena_alloc(arena, imex_head_capacity(&stepper->system) * (int64_t)sizeof *head);
        if (stepper->factors)
            stepper->factors[k] = (imex_factors){.slot = k, .gamma = NAN, .head = head};
    }
    stepper->safe_diagonal_gamma = NAN;
}

static imex_status factorise(imex_stepper *stepper, double gamma, imex_factors *factors) {
    const imex_system *system = &stepper->system;
    stepper->work.factorisations++;
    if (stepper->box)
        return imex_check_box_gamma(stepper->box, gamma);
    if (imex_solves_band(system))
        return imex_factorise_band(system, gamma, factors, stepper->report);
    if (isnan(stepper->safe_diagonal_gamma))
        stepper->safe_diagonal_gamma = imex_safe_diagonal_gamma(system);
    if (gamma >= 0 && gamma < stepper->safe_diagonal_gamma)
        return IMEX_OK;
    return imex_check_diagonal(system, gamma, stepper->report);
}

static imex_status renew_factors(imex_stepper *stepper, double gamma, imex_factors *factors) {
    const imex_device *device = stepper->backend->device;
    factors->gamma = gamma;
    if (stepper->system.solve)
        return IMEX_OK;
    imex_status status = factorise(stepper, gamma, factors);
    if (status == IMEX_OK && device)
        status = device->adopt(stepper->context, factors);
    IMEX_TRY(imex_agree_on_largest(stepper->team, status, &factors->growth, 1));
    if ((device || stepper->team) && factors->growth > most_growth_in_pieces)
        return imex_fail(
            stepper->report, IMEX_SINGULAR,
            "M - gamma A, with gamma = %.6g, has a factorisation that is unstable on %s; "
            "take a smaller step",
            gamma, stepper->team ? "many ranks" : "a GPU");
    return stepper->exchange ? imex_plan_solve(stepper->exchange, factors) : IMEX_OK;
}

imex_status imex_prepare_factors(imex_stepper *stepper, double dt) {
    for (int k = 0; k < stepper->factor_count; k++) {
        imex_factors *factors = &stepper->factors[k];
        const double gamma = stepper->diagonals[k] * dt;
        const imex_status status =
            factors->gamma == gamma ? IMEX_OK : renew_factors(stepper, gamma, factors);
        if (status != IMEX_OK) {
            factors->gamma = NAN;
            return status;
        }
    }
    return IMEX_OK;
}
