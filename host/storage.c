/* What a stepper holds: registers, wall values, and factors that follow the step size. */
#include "host/stepper.h"

#include <math.h>
#include <string.h>

/* Keeps registers that are a power of two long from sharing cache sets. */
enum { STAGGER_BYTES = 5 * IMEX_ALIGNMENT };

/* Of |L| |U| over |B|. Where a line is solved in pieces, their joins square it. */
static const double most_growth_in_pieces = 1e6;

bool imex_needs_spare(const imex_system *system) {
    return system->nonstiff.kind == IMEX_TERM_ARRAY || system->stiff.kind == IMEX_TERM_ARRAY;
}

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
    const bool is_linear = !imex_is_nonlinear(&stepper->system) && !stepper->g_is_implicit;
    for (int k = 0; is_linear && k < stepper->recipe.stage_count; k++)
        if (stepper->recipe.stages[k].diagonal != 0)
            list_diagonal(stepper, stepper->recipe.stages[k].diagonal);
}

static void lay_out_factors(imex_stepper *stepper, imex_arena *arena) {
    imex_list_diagonals(stepper);
    stepper->factors =
        imex_take_bytes(arena, stepper->factor_count * (int64_t)sizeof(imex_factors));
    for (int k = 0; k < stepper->factor_count; k++) {
        imex_lu_row *head =
            imex_take_bytes(arena, imex_head_capacity(&stepper->system) * (int64_t)sizeof *head);
        if (stepper->factors)
            stepper->factors[k] = (imex_factors){.slot = k, .gamma = NAN, .head = head};
    }
    stepper->safe_diagonal_gamma = NAN;
}

static double *take_register(const imex_stepper *stepper, imex_arena *arena) {
    imex_take_bytes(arena, STAGGER_BYTES);
    return imex_take(arena, imex_values(&stepper->part));
}

static void lay_out_newton(imex_stepper *stepper, imex_arena *arena) {
    imex_newton *newton = &stepper->newton;
    double **const places[] = {&newton->value, &newton->f, &newton->correction};
    for (int k = 0; k < 3; k++)
        *places[k] = k < newton->registers ? take_register(stepper, arena) : NULL;
    for (int j = 0; newton->extrapolates && j < stepper->recipe.dense_terms; j++)
        newton->known[j] = take_register(stepper, arena);
    if (newton->holds_matrix)
        imex_lay_out_jacobian(&newton->matrix, arena);
}

/* A rank's walls may be deeper than the callback fills. */
static void lay_out_walls(imex_stepper *stepper, imex_arena *arena) {
    const int depth = stepper->system.walls ? stepper->system.wall_depth : 0;
    const int64_t values = depth * stepper->part.width;
    double *below = imex_take(arena, values), *above = imex_take(arena, values);
    stepper->walls = (imex_walls){below, above, depth};
    if (below && above) {
        memset(below, 0, (size_t)values * sizeof *below);
        memset(above, 0, (size_t)values * sizeof *above);
    }
}

void imex_lay_out_stepper(imex_stepper *stepper, const imex_placement *placement, bool is_ring,
                          imex_arena *host, imex_arena *grid) {
    const imex_system *system = &stepper->system;
    lay_out_factors(stepper, host);
    const bool is_whole = stepper->route == IMEX_WHOLE_ROUTE;
    const int registers = imex_recipe_registers(&stepper->recipe);
    const imex_layout layout = {
        system, stepper->part, placement,      stepper->factor_count, is_whole ? registers : 0,
        host,   grid,          stepper->report};
    stepper->context = stepper->backend->lay_out(&layout);
    if (stepper->team)
        stepper->exchange =
            imex_lay_out_exchange(&layout, stepper->team, stepper->context, is_ring);
    lay_out_walls(stepper, host);
    if (is_whole) {
        stepper->chain = imex_take_bytes(host, sizeof *stepper->chain);
        stepper->chain_walls =
            imex_take(host, 2 * IMEX_MOST_LINKS * system->wall_depth * system->grid.width);
    }
    for (int d = IMEX_Y; d < registers; d++)
        stepper->registers[d] = !is_whole        ? take_register(stepper, grid)
                                : stepper->chain ? &stepper->chain->names[d]
                                                 : NULL;
    stepper->spare = stepper->has_spare ? take_register(stepper, grid) : NULL;
    stepper->saved = stepper->has_saved ? take_register(stepper, grid) : NULL;
    stepper->tolerance.before = stepper->saved;
    if (stepper->has_components && stepper->backend->device)
        stepper->device_components =
            imex_take(grid, stepper->tolerance.count * IMEX_COMPONENT_VALUES);
    lay_out_newton(stepper, grid);
}

static imex_status factorise(imex_stepper *stepper, double gamma, imex_factors *factors) {
    const imex_system *system = &stepper->system;
    stepper->work.factorisations++;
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
    const bool has_seams =
        stepper->team && imex_solves_band(&stepper->system) && stepper->route != IMEX_WHOLE_ROUTE;
    return has_seams ? imex_plan_solve(stepper->exchange, factors) : IMEX_OK;
}

imex_status imex_prepare_step(imex_stepper *stepper, double dt) {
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
    return stepper->route == IMEX_WHOLE_ROUTE ? imex_check_whole_step(stepper, dt) : IMEX_OK;
}
