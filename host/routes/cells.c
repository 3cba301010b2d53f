/* The route for a pointwise stiff term: each stage is one pass, which solves its cells, evaluates g
 * and makes the assignments. The slope of a solved stage is (Y - R) / gamma, never f(Y), in which
 * stiffness would amplify what the iteration left. Its state is the list of passes. */
#include "host/routes/cells.h"

#include "host/registers/factor_sets.h"
#include "host/registers/pass_list.h"
#include "host/routes/stage.h"

static bool applies(const imex_stepper *stepper, const imex_request *request) {
    const imex_system *system = &stepper->system;
    return system->stiff.kind == IMEX_TERM_CELLS && system->nonstiff.kind != IMEX_TERM_ARRAY &&
           !stepper->g_is_implicit && request->predictor == IMEX_LAST_STAGE;
}

static imex_status plan(imex_stepper *stepper, const imex_request *request) {
    IMEX_TRY(imex_check_beyond_linear(stepper));
    return imex_check_register_request(stepper, request);
}

static void lay_out(imex_stepper *stepper, const imex_request *request, imex_arena *host,
                    imex_arena *grid) {
    (void)request, (void)grid;
    const imex_pass_list list = imex_lay_out_pass_list(stepper->recipe.stage_count, host);
    stepper->route_state = imex_arena_copy(host, &list, sizeof list);
}

static void choose_slopes(imex_stepper *stepper, const imex_stage *stage, imex_pass *pass) {
    const imex_system *system = &stepper->system;
    if (stage->uses_g && system->nonstiff.kind != IMEX_TERM_ABSENT)
        pass->g = (imex_slope){IMEX_SLOPE_OF_TERM, pass->g.t, .term = &system->nonstiff};
    if (stage->diagonal == 0) {
        if (stage->uses_f)
            pass->f = (imex_slope){IMEX_SLOPE_OF_TERM, pass->f.t, .term = &system->stiff};
        return;
    }
    pass->value.kind = IMEX_Y_BY_CELLS;
    pass->value.cells = (imex_cell_stage){
        {pass->f.t, stage->diagonal * pass->step.dt, stepper->tolerance,
         stage->guess_weight != 0 ? IMEX_X : IMEX_NO_REGISTER, stage->guess_weight},
        &stepper->work.newton};
    pass->f.kind = IMEX_SLOPE_IS_RECOVERED;
}

static imex_status take_step(imex_stepper *stepper, const imex_recipe *recipe, imex_interval step,
                             imex_error_sums *sums) {
    imex_pass_list *list = stepper->route_state;
    list->count = 0;
    for (int k = 0; k < recipe->stage_count; k++) {
        const imex_stage *stage = &recipe->stages[k];
        list->next_wall_time = imex_stage_time(step, stage->c_implicit);
        imex_pass *pass = imex_append_pass(stepper, list, k == 0 ? IMEX_X : IMEX_Y);
        imex_time_stage(stage, step, pass);
        choose_slopes(stepper, stage, pass);
        if (k + 1 == recipe->stage_count)
            imex_add_final_check(stepper, recipe, sums, pass);
        imex_add_assignments(recipe, stage, stage->diagonal != 0, pass);
    }
    return imex_run_pass_list(stepper, list, stepper->registers);
}

const imex_route imex_cells_route = {applies, plan, lay_out, imex_prepare_factors, take_step};
