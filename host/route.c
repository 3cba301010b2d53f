/* Chooses how steps are taken, and in how many registers, from the system and the scheme. */
#include "host/integrator.h"

/* The two-register forms of a semi-implicit scheme. */
static bool sirk_fits_two(const imex_system *system) {
    const bool is_data =
        !system->solve && !system->walls &&
        (system->stiff.kind == IMEX_TERM_BAND || system->stiff.kind == IMEX_TERM_DIAGONAL);
    return system->nonstiff.kind != IMEX_TERM_ARRAY &&
           (is_data || system->stiff.kind == IMEX_TERM_CELLS);
}

static imex_route find_route(const imex_integrator *rk, bool g_is_implicit) {
    const imex_system *system = &rk->system;
    if (rk->tableau.sirk.method)
        return rk->tableau.sirk.is_low_storage && sirk_fits_two(system) ? IMEX_SIRK_IN_TWO_ROUTE
                                                                        : IMEX_SIRK_ROUTE;
    if (!g_is_implicit && !imex_is_nonlinear(system))
        return IMEX_LINEAR_ROUTE;
    const bool is_local =
        system->stiff.kind == IMEX_TERM_CELLS && system->nonstiff.kind != IMEX_TERM_ARRAY;
    return is_local && !g_is_implicit && rk->predictor == IMEX_LAST_STAGE ? IMEX_CELL_ROUTE
                                                                          : IMEX_NEWTON_ROUTE;
}

static imex_status check_route(imex_integrator *rk, const imex_stepper *stepper) {
    const char *scheme = rk->tableau.name;
    const bool is_nonlinear = imex_is_nonlinear(&rk->system);
    if (stepper->route != IMEX_LINEAR_ROUTE && imex_has_mass(&rk->system))
        return imex_fail(
            &rk->report, IMEX_BAD_ARGUMENT,
            "a mass matrix needs a linear stiff term, and an additive scheme with g explicit; %s",
            is_nonlinear ? "this stiff term is not linear" : "choose one such as cb3c");
    if ((is_nonlinear || stepper->g_is_implicit) && stepper->backend->device)
        return imex_fail(
            &rk->report, IMEX_BAD_ARGUMENT,
            "Newton stages run only on the CPU; a GPU needs a linear stiff term, and g explicit");
    if (stepper->sirk && (rk->dense.wanted || rk->events.evaluate || rk->all_implicit ||
                          rk->predictor != IMEX_LAST_STAGE))
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "%s is semi-implicit: it has no dense output or events, and no implicit "
                         "part to run alone",
                         scheme);
    if (stepper->route == IMEX_LINEAR_ROUTE && rk->predictor != IMEX_LAST_STAGE)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "there is nothing to predict: a linear stiff term with g explicit takes "
                         "no Newton iteration");
    if (stepper->newton.extrapolates && rk->tableau.dense_terms == 0)
        return imex_fail(
            &rk->report, IMEX_BAD_ARGUMENT,
            "%s has no dense output that is safe to extrapolate; the ark and esdirk schemes do",
            scheme);
    if (stepper->newton.holds_matrix && stepper->team)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "a Jacobian of the whole grid cannot be shared between ranks; use an "
                         "additive scheme with g explicit, or imex_set_stiff_array with a solver");
    return stepper->newton.holds_matrix
               ? imex_check_jacobian_size(&stepper->newton.matrix, &rk->report)
               : IMEX_OK;
}

static imex_status choose_linear_registers(imex_integrator *rk, imex_stepper *stepper) {
    const int depth = stepper->recipe.depth, asked = rk->requested_registers;
    const int fewest = depth + imex_needs_spare(&rk->system);
    if (asked != 0 && asked < fewest)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "too few registers: %d asked for, but the fewest for %s%s is %d", asked,
                         rk->tableau.name, fewest > depth ? " with a whole-array term" : "",
                         fewest);
    if (asked > depth + 1)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "too many registers: %d asked for, but %s has use for at most %d", asked,
                         rk->tableau.name, depth + 1);
    stepper->has_spare = (asked ? asked : fewest) > depth;
    return IMEX_OK;
}

static void plan_newton(const imex_integrator *rk, imex_stepper *stepper) {
    const imex_system *system = &rk->system;
    imex_newton *newton = &stepper->newton;
    const bool is_newton = stepper->route == IMEX_NEWTON_ROUTE,
               is_sirk = stepper->route == IMEX_SIRK_ROUTE;
    const bool is_global = stepper->g_is_implicit || system->stiff.kind == IMEX_TERM_FUNCTION;
    newton->registers = is_global ? 3 : is_newton ? 2 : is_sirk;
    newton->extrapolates = is_newton && rk->predictor == IMEX_EXTRAPOLATION;
    newton->holds_matrix = is_global && !(system->solve && imex_is_nonlinear(system));
    if (newton->holds_matrix)
        newton->matrix = imex_shape_jacobian(system, stepper->g_is_implicit);
    stepper->has_spare = is_sirk || (is_newton && system->nonstiff.kind == IMEX_TERM_ARRAY);
}

imex_status imex_choose_route(imex_integrator *rk, imex_stepper *stepper) {
    stepper->g_is_implicit =
        rk->tableau.is_implicit && rk->system.nonstiff.kind != IMEX_TERM_ABSENT;
    stepper->route = find_route(rk, stepper->g_is_implicit);
    stepper->sirk = rk->tableau.sirk.method ? &rk->tableau : NULL;
    plan_newton(rk, stepper);
    IMEX_TRY(check_route(rk, stepper));
    const imex_extras extras = {imex_is_adaptive(&rk->control), rk->dense.wanted ||
                                                                    rk->events.evaluate ||
                                                                    stepper->newton.extrapolates};
    imex_derive_recipe(&rk->tableau, extras, &stepper->recipe);
    stepper->has_saved = extras.estimate && rk->control.rejects;
    IMEX_TRY(imex_choose_whole_step(rk, stepper));
    if (stepper->route == IMEX_WHOLE_ROUTE)
        return IMEX_OK;
    if (stepper->route == IMEX_LINEAR_ROUTE)
        return choose_linear_registers(rk, stepper);
    const int needed = stepper->recipe.depth + stepper->has_spare + stepper->newton.registers;
    if (rk->requested_registers == 0 || rk->requested_registers == needed)
        return IMEX_OK;
    return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                     "%d registers were asked for, but %s takes %d on this system",
                     rk->requested_registers, rk->tableau.name, needed);
}
