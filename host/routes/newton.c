/* The Newton route: each stage is solved apart, and a pass then makes its assignments. How many
 * passes a solve takes is not known beforehand, so each is run as it is made. The slope of a solved
 * stage is (Y - R) / gamma, never f(Y), in which stiffness would amplify what the iteration left.
 */
#include "host/routes/newton.h"

#include "host/registers/factor_sets.h"
#include "host/registers/pass_list.h"
#include "host/registers/passes.h"
#include "host/registers/storage.h"
#include "host/routes/iteration.h"
#include "host/routes/stage.h"

/* What the route keeps to make its first guess at a stage. */
typedef struct {
    double value_time;                   /* the time of the stage value in its register */
    int terms;                           /* how many terms of the dense output are extrapolated */
    imex_value *known[IMEX_DENSE_TERMS]; /* the previous step's terms */
    imex_interval known_step;            /* whose dt is 0 if there is none */
    bool skips_next_step;
} predictor;

static bool applies(const imex_stepper *stepper, const imex_request *request) {
    (void)stepper, (void)request;
    return true;
}

static int extrapolated_terms(const imex_stepper *stepper, const imex_request *request) {
    return request->predictor == IMEX_EXTRAPOLATION ? stepper->recipe.dense_terms : 0;
}

static imex_status plan(imex_stepper *stepper, const imex_request *request) {
    IMEX_TRY(imex_check_beyond_linear(stepper));
    if (request->predictor == IMEX_EXTRAPOLATION && stepper->scheme->dense_terms == 0)
        return imex_fail(
            stepper->report, IMEX_BAD_ARGUMENT,
            "%s has no dense output that is safe to extrapolate; the ark and esdirk schemes do",
            stepper->scheme->name);
    stepper->has_spare = stepper->system.nonstiff.kind == IMEX_TERM_ARRAY;
    IMEX_TRY(imex_plan_newton(stepper, 2));
    IMEX_TRY(imex_check_register_request(stepper, request));
    stepper->route_registers += extrapolated_terms(stepper, request);
    return IMEX_OK;
}

static void lay_out(imex_stepper *stepper, const imex_request *request, imex_arena *host,
                    imex_arena *grid) {
    predictor own = {.terms = extrapolated_terms(stepper, request)};
    for (int j = 0; j < own.terms; j++)
        own.known[j] = imex_lay_out_register(stepper, grid);
    imex_lay_out_newton(stepper, stepper->route_registers - own.terms, host, grid);
    stepper->route_state = imex_arena_copy(host, &own, sizeof own);
}

/* Moves the previous stage's value along the previous step's dense output, from that stage's time
 * to t. Far beyond that step, the value as it stands is the better guess. */
static imex_status extrapolate(const imex_stepper *stepper, double dt, double t) {
    const predictor *own = stepper->route_state;
    const imex_interval known = own->known_step;
    imex_value *value = stepper->registers[IMEX_STAGE_VALUE];
    if (dt > 2 * known.dt)
        return IMEX_OK;
    const double from = (own->value_time - known.t) / known.dt, to = (t - known.t) / known.dt;
    for (int j = 0; j < own->terms; j++)
        IMEX_TRY(imex_add_register(stepper, value, value, pow(to, j + 1) - pow(from, j + 1),
                                   own->known[j]));
    return IMEX_OK;
}

/* Leaves Y and the implicit slope of stage k in registers of their own. */
static imex_status solve_stage(imex_stepper *stepper, const imex_stage *stage, int k,
                               imex_interval step) {
    predictor *own = stepper->route_state;
    const imex_register rhs = k == 0 ? IMEX_X : IMEX_Y;
    const double t = imex_stage_time(step, stage->c_implicit);
    imex_value *value = stepper->registers[IMEX_STAGE_VALUE],
               *f = stepper->registers[IMEX_STAGE_SLOPE];
    IMEX_TRY(imex_update_walls(stepper, t));
    if (k == 0 || stage->diagonal == 0) {
        IMEX_TRY(imex_copy_register(stepper, value, stepper->registers[rhs]));
        own->value_time = k == 0 ? step.t : t;
    }
    if (stage->diagonal == 0)
        return stage->uses_f ? imex_evaluate_implicit(stepper, t, value, f) : IMEX_OK;
    IMEX_TRY(extrapolate(stepper, step.dt, t));
    own->value_time = t;
    IMEX_TRY(imex_solve_stage(
        stepper, (imex_stage_equation){t, stage->diagonal * step.dt, stepper->tolerance}, rhs));
    return imex_add_register(stepper, f, value, -1, stepper->registers[rhs]);
}

static imex_status take_step(imex_stepper *stepper, const imex_recipe *recipe, imex_interval step,
                             imex_error_sums *sums) {
    for (int k = 0; k < recipe->stage_count; k++) {
        const imex_stage *stage = &recipe->stages[k];
        imex_pass pass;
        IMEX_TRY(solve_stage(stepper, stage, k, step));
        imex_clear_pass(stepper, IMEX_STAGE_VALUE, &pass);
        imex_time_stage(stage, step, &pass);
        if (stage->uses_f)
            pass.f = (imex_slope){IMEX_SLOPE_IS_STORED, .stored = IMEX_STAGE_SLOPE};
        if (stage->uses_g && !stepper->g_is_implicit)
            IMEX_TRY(imex_take_g(stepper, IMEX_SPARE, stepper->registers, &pass));
        if (k + 1 == recipe->stage_count)
            imex_add_final_check(stepper, recipe, sums, &pass);
        imex_add_assignments(recipe, stage, stage->diagonal != 0, &pass);
        IMEX_TRY(imex_run_pass(stepper, &pass, stepper->registers));
    }
    return IMEX_OK;
}

/* Sets aside the dense output of the step that has ended. */
static void leave_step(imex_stepper *stepper, imex_interval previous) {
    predictor *own = stepper->route_state;
    own->known_step = own->terms > 0 && !own->skips_next_step ? previous : (imex_interval){0};
    own->skips_next_step = false;
    for (int j = 0; j < own->terms; j++) {
        imex_value *dense = stepper->registers[stepper->recipe.dense + j];
        stepper->registers[stepper->recipe.dense + j] = own->known[j];
        own->known[j] = dense;
    }
}

static void forget(imex_stepper *stepper) {
    stepper->newton->has_jacobian = false;
    ((predictor *)stepper->route_state)->skips_next_step = true;
}

const imex_route imex_newton_route = {applies,   plan,       lay_out, imex_prepare_factors,
                                      take_step, leave_step, forget};
