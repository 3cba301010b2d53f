/* During a step the registers hold modes, and between steps values. A stage solves in y, finds g in
 * the spare register, and replaces Y by f; a pointwise pass then makes its assignments. The route
 * keeps no state. */
#include "host/routes/spectral_box.h"

#include "boxes/spectral.h"
#include "host/registers/factor_sets.h"
#include "host/registers/pass_list.h"
#include "host/registers/passes.h"
#include "host/routes/linear_passes.h"
#include "host/routes/stage.h"

static bool applies(const imex_stepper *stepper, const imex_request *request) {
    (void)request;
    return stepper->system.box && stepper->system.box->is_spectral;
}

static imex_status plan(imex_stepper *stepper, const imex_request *request) {
    if (stepper->g_is_implicit || stepper->scheme->sirk.method != IMEX_NOT_SIRK)
        return imex_fail(stepper->report, IMEX_BAD_ARGUMENT,
                         "a spectral box needs an additive scheme with g explicit, such as cb3c");
    IMEX_TRY(imex_check_linear_request(stepper, request));
    stepper->has_spare = stepper->system.nonstiff.kind != IMEX_TERM_ABSENT;
    if (request->registers == 1)
        return imex_refuse_one_register(stepper, "a band, not a box");
    return imex_check_register_request(stepper, request);
}

static void lay_out(imex_stepper *stepper, const imex_request *request, imex_arena *host,
                    imex_arena *grid) {
    (void)stepper, (void)request, (void)host, (void)grid;
}

static imex_status make_stage(imex_stepper *stepper, const imex_recipe *recipe, int k,
                              imex_interval step) {
    const imex_stage *stage = &recipe->stages[k];
    imex_value *const *registers = stepper->registers, *y = registers[IMEX_Y];
    const imex_register source = k == 0 && stage->diagonal == 0 ? IMEX_X : IMEX_Y;
    imex_pass pass;
    imex_clear_pass(stepper, source, &pass);
    imex_time_stage(stage, step, &pass);
    if (stage->diagonal != 0) {
        if (k == 0)
            IMEX_TRY(imex_copy_register(stepper, y, registers[IMEX_X]));
        stepper->work.solves++;
        IMEX_TRY(imex_spectral_solve(stepper->box, stage->diagonal * step.dt, y));
    }
    if (stage->uses_g && stepper->has_spare) {
        stepper->work.explicit_evaluations++;
        IMEX_TRY(imex_spectral_nonstiff(stepper->box, pass.g.t, registers[source],
                                        registers[IMEX_SPARE]));
        pass.g = (imex_slope){IMEX_SLOPE_IS_STORED, .stored = IMEX_SPARE};
    }
    if (stage->uses_f) {
        IMEX_TRY(imex_spectral_stiff(stepper->box, registers[source], y));
        pass.f = (imex_slope){IMEX_SLOPE_IS_STORED, .stored = IMEX_Y};
    }
    imex_add_assignments(recipe, stage, false, &pass);
    return imex_run_pass(stepper, &pass, registers);
}

static imex_status take_step(imex_stepper *stepper, const imex_recipe *recipe, imex_interval step,
                             imex_error_sums *sums) {
    imex_value *const *registers = stepper->registers;
    IMEX_TRY(imex_transform_register(stepper->box, registers[IMEX_X], IMEX_TO_MODES));
    for (int k = 0; k < recipe->stage_count; k++)
        IMEX_TRY(make_stage(stepper, recipe, k, step));
    IMEX_TRY(imex_transform_register(stepper->box, registers[IMEX_X], IMEX_TO_VALUES));
    if (recipe->error)
        IMEX_TRY(imex_transform_register(stepper->box, registers[recipe->error], IMEX_TO_VALUES));
    for (int j = 0; j < recipe->dense_terms; j++)
        IMEX_TRY(
            imex_transform_register(stepper->box, registers[recipe->dense + j], IMEX_TO_VALUES));
    imex_pass check;
    imex_clear_pass(stepper, IMEX_X, &check);
    check.step = step;
    imex_add_final_check(stepper, recipe, sums, &check);
    return imex_run_pass(stepper, &check, registers);
}

const imex_route imex_spectral_box_route = {applies, plan, lay_out, imex_prepare_factors,
                                            take_step};
