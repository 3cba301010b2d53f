/* A recipe's step when stages are nonlinear. The recurrences are those of the linear step. The
 * slope of a solved stage is always (Y - R) / gamma, never f(Y), in which stiffness would amplify
 * what the iteration left. */
#include "host/stepper.h"

/* The solve, g and the updates in one pass. */
static void solve_in_pass(imex_stepper *stepper, const imex_stage *stage,
                          imex_stage_equation *equation, imex_pass *pass) {
    if (stage->diagonal == 0) {
        pass->matrix = stage->uses_f ? &stepper->system.stiff : NULL;
        return;
    }
    equation->guess = stage->guess_weight != 0 ? stepper->registers[IMEX_X] : NULL;
    equation->guess_weight = stage->guess_weight;
    pass->equation = equation;
    pass->work = &stepper->work.newton;
    pass->recover_f = true;
    stepper->work.solves++;
}

/* Moves the last stage's value along the previous step's dense output, from that stage's time to t.
 * Far beyond the step, the value as it stands is the better guess. */
static imex_status extrapolate(imex_stepper *stepper, double dt, double t) {
    const imex_newton *newton = &stepper->newton;
    const imex_interval known = newton->known_step;
    if (dt > 2 * known.dt)
        return IMEX_OK;
    const double from = (newton->value_time - known.t) / known.dt, to = (t - known.t) / known.dt;
    for (int j = 0; j < stepper->recipe.dense_terms; j++)
        IMEX_TRY(imex_add_register(stepper, newton->value, newton->value,
                                   pow(to, j + 1) - pow(from, j + 1), newton->known[j]));
    return IMEX_OK;
}

/* Leaves Y and the implicit slope in registers of their own. */
static imex_status solve_apart(imex_stepper *stepper, const imex_stage *stage, int k,
                               const imex_stage_equation *equation, imex_pass *pass) {
    imex_newton *newton = &stepper->newton;
    const double *rhs = pass->source;
    if (k == 0 || stage->diagonal == 0) {
        IMEX_TRY(imex_copy_register(stepper, newton->value, rhs));
        newton->value_time = k == 0 ? pass->step.t : equation->t;
    }
    pass->source = newton->value;
    pass->stored_f = stage->uses_f ? newton->f : NULL;
    if (stage->diagonal == 0)
        return stage->uses_f
                   ? imex_evaluate_implicit(stepper, equation->t, newton->value, newton->f)
                   : IMEX_OK;
    IMEX_TRY(extrapolate(stepper, pass->step.dt, equation->t));
    newton->value_time = equation->t;
    IMEX_TRY(imex_solve_stage(stepper, *equation, rhs));
    return imex_add_register(stepper, newton->f, newton->value, -1, rhs);
}

imex_status imex_take_newton_step(imex_stepper *stepper, const imex_recipe *recipe,
                                  imex_interval step, imex_error_sums *sums) {
    for (int k = 0; k < recipe->stage_count; k++) {
        const imex_stage *stage = &recipe->stages[k];
        imex_pass pass;
        imex_begin_pass(stepper, stage, step, &pass);
        imex_stage_equation equation = {pass.t_im, stage->diagonal * step.dt, stepper->tolerance};
        pass.source = stepper->registers[k == 0 ? IMEX_X : IMEX_Y];
        IMEX_TRY(imex_update_walls(stepper, pass.t_im));
        if (stepper->route == IMEX_CELL_ROUTE)
            solve_in_pass(stepper, stage, &equation, &pass);
        else
            IMEX_TRY(solve_apart(stepper, stage, k, &equation, &pass));
        if (stage->uses_g && !stepper->g_is_implicit)
            IMEX_TRY(imex_add_g_to_pass(stepper, stepper->spare, &pass));
        if (k + 1 == recipe->stage_count)
            imex_add_verdict(stepper, recipe, sums, &pass);
        imex_list_updates(stepper, recipe, stage, stage->diagonal != 0, &pass);
        IMEX_TRY(imex_run_pass(stepper, &pass));
    }
    return IMEX_OK;
}

void imex_keep_for_prediction(imex_stepper *stepper, imex_interval step) {
    imex_newton *newton = &stepper->newton;
    newton->known_step =
        newton->extrapolates && !newton->skips_prediction ? step : (imex_interval){0};
    newton->skips_prediction = false;
    for (int j = 0; newton->extrapolates && j < stepper->recipe.dense_terms; j++) {
        double *dense = stepper->registers[stepper->recipe.dense + j];
        stepper->registers[stepper->recipe.dense + j] = newton->known[j];
        newton->known[j] = dense;
    }
}
