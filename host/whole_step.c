/* A step in one register. The linear step's passes are noted instead of made, and then handed to
 * the back end as one chain. */
#include "host/integrator.h"

#include <string.h>

/* The walls change from stage to stage, so each link keeps its own, one after another. */
imex_status imex_note_pass(const imex_stepper *stepper, const imex_pass *pass) {
    imex_chain *chain = stepper->chain;
    const imex_walls *now = &stepper->walls;
    const int64_t values = now->depth * stepper->system.grid.width;
    double *walls = stepper->chain_walls + 2 * values * chain->count;
    imex_pass *link = &chain->links[chain->count++];
    *link = *pass;
    link->walls = (imex_walls){walls, walls + values, now->depth};
    memcpy(link->walls.below, now->below, (size_t)values * sizeof *walls);
    memcpy(link->walls.above, now->above, (size_t)values * sizeof *walls);
    return IMEX_OK;
}

imex_status imex_take_whole_step(imex_stepper *stepper, const imex_recipe *recipe,
                                 imex_interval step, imex_error_sums *sums) {
    stepper->chain->state = stepper->registers[IMEX_X];
    stepper->chain->neighbours = (imex_walls){0};
    stepper->chain->count = 0;
    stepper->is_noting = true;
    const imex_status status = imex_take_linear_step(stepper, recipe, step, sums);
    stepper->is_noting = false;
    IMEX_TRY(status);
    return stepper->exchange ? imex_shared_chain(stepper->exchange, stepper->chain)
                             : stepper->backend->run_chain(stepper->context, stepper->chain);
}

/* How far a step reaches, given each diagonal's factors. */
static int64_t total_reach(const imex_stepper *stepper, const imex_factors *factors) {
    int64_t reach = 0;
    for (int k = 0; k < stepper->factor_count; k++) {
        int64_t uses =
            stepper->diagonals[k] == 0 ? 1 + (stepper->recipe.error != IMEX_NO_REGISTER) : 0;
        for (int stage = 0; stage < stepper->recipe.stage_count; stage++)
            uses += stepper->recipe.stages[stage].diagonal == stepper->diagonals[k];
        reach += uses * imex_min(factors[k].reach, IMEX_MAX_VALUES);
    }
    return reach;
}

static imex_chain_size size_of(const imex_stepper *stepper, const imex_factors *factors) {
    return (imex_chain_size){total_reach(stepper, factors),
                             stepper->recipe.stage_count +
                                 (imex_has_mass(&stepper->system) ? 6 : 0),
                             imex_recipe_registers(&stepper->recipe), stepper->factor_count};
}

static imex_chain_fit fit_of(const imex_stepper *stepper, imex_chain_size size) {
    if (stepper->team && !imex_shares_fit_chain(stepper->team, &stepper->system, size))
        return IMEX_CHAIN_TOO_WIDE;
    return stepper->backend->chain_fit(&stepper->system, size);
}

static imex_status refuse(const imex_stepper *stepper, imex_status status, double dt,
                          int64_t reach) {
    imex_fail(stepper->report, status, "one register cannot take a step of %g: its solves reach ",
              dt);
    if (reach < IMEX_MAX_VALUES)
        imex_append(stepper->report, "%lld points in all, ", (long long)reach);
    imex_append(
        stepper->report,
        "further than a tile %scan overlap; take a shorter step or a coarser grid, or %d registers",
        stepper->team ? "or a rank " : "", stepper->recipe.depth);
    return status;
}

imex_status imex_check_whole_step(const imex_stepper *stepper, double dt) {
    const imex_chain_size size = size_of(stepper, stepper->factors);
    if (fit_of(stepper, size) >= (stepper->is_whole_by_choice ? IMEX_CHAIN_FITS : IMEX_CHAIN_PAYS))
        return IMEX_OK;
    return refuse(stepper, IMEX_STEP_TOO_LONG, dt, size.reach);
}

/* From the interior of a constant band, on a line just long enough for any reach that could fit. */
static imex_chain_size foresee_size(imex_stepper *stepper, double dt) {
    imex_system interior = stepper->system;
    imex_factors factors[IMEX_MAX_STAGES + 1];
    imex_report ignored;
    interior.grid = (imex_grid){imex_min(interior.grid.slices, 1 << 14), 1, false};
    interior.stiff.band.boundary_rows = interior.mass.band.boundary_rows = 0;
    imex_list_diagonals(stepper);
    for (int k = 0; k < stepper->factor_count; k++) {
        factors[k] = (imex_factors){0};
        if (imex_factorise_band(&interior, stepper->diagonals[k] * dt, &factors[k], &ignored) !=
            IMEX_OK)
            factors[k].reach = IMEX_UNBOUNDED;
    }
    return size_of(stepper, factors);
}

static const char *obstacle(const imex_integrator *rk, const imex_stepper *stepper) {
    const imex_system *system = &rk->system;
    if (stepper->route != IMEX_LINEAR_ROUTE)
        return "an additive scheme and a linear stiff term";
    if (!imex_solves_band(system) || system->nonstiff.kind == IMEX_TERM_ARRAY)
        return "a banded stiff matrix as data, and g on blocks, not a whole-array term";
    if (stepper->recipe.dense_terms > 0)
        return "a run without dense output or events";
    const imex_stage_matrix matrix = imex_stage_matrix_of(system, 0);
    if (stepper->team && imex_stage_varies(&matrix))
        return "constant coefficients, if ranks share the grid";
    return stepper->backend->chain_obstacle
               ? stepper->backend->chain_obstacle(system, &rk->placement, stepper->recipe.depth)
               : NULL;
}

/* If even a step of no reach would not pay, nothing need be factorised to find that out. */
static bool will_pay(imex_stepper *stepper, double dt) {
    const imex_chain_size least = {.registers = imex_recipe_registers(&stepper->recipe)};
    return fit_of(stepper, least) == IMEX_CHAIN_PAYS &&
           fit_of(stepper, foresee_size(stepper, dt)) == IMEX_CHAIN_PAYS;
}

imex_status imex_choose_whole_step(imex_integrator *rk, imex_stepper *stepper) {
    const imex_control *control = &rk->control;
    const imex_stage_matrix matrix = imex_stage_matrix_of(&rk->system, 0);
    const char *needed = obstacle(rk, stepper);
    const bool is_fixed = !imex_is_adaptive(control) && control->dt > 0;
    const double longest = is_fixed ? fmin(control->dt, control->largest) : control->largest;
    const bool can_foresee = !needed && isfinite(longest) && !imex_stage_varies(&matrix);
    stepper->is_whole_by_choice = rk->requested_registers == 1;
    if (!stepper->is_whole_by_choice) {
        if (rk->requested_registers == 0 && can_foresee && !control->stability &&
            !rk->has_outgrown_one && will_pay(stepper, longest))
            stepper->route = IMEX_WHOLE_ROUTE;
        return IMEX_OK;
    }
    if (needed)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT, "too few registers: one register needs %s",
                         needed);
    stepper->route = IMEX_WHOLE_ROUTE;
    if (!can_foresee || !is_fixed || control->stability)
        return IMEX_OK;
    const imex_chain_size size = foresee_size(stepper, longest);
    return fit_of(stepper, size) ? IMEX_OK
                                 : refuse(stepper, IMEX_BAD_ARGUMENT, longest, size.reach);
}
