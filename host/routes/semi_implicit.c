/* The semi-implicit schemes of Yoh and Zhong (2004), in which g and f take different arguments.
 * Their (4) and (5), where the two letters are the other way round, are
 *
 *   k[i] = dt g(X) + dt f(Z + d k[i]),     X = u + sum b k,     Z = u + sum c k.
 *
 * With Y = Z + d k[i] that is the usual stage, Y = R + d dt f(Y), where R = Z + d dt g(X). Methods
 * B and C make one Newton correction from Z, with the Jacobian at u or, as in their (7), at Z. For
 * a linear f all three are the same.
 *
 * Each pass is run as it is made. The route keeps no state but that of its Newton iteration. */
#include "host/routes/semi_implicit.h"

#include "host/registers/factor_sets.h"
#include "host/registers/pass_list.h"
#include "host/registers/passes.h"
#include "host/routes/iteration.h"

/* Whether the scheme's two-register form can take the system. */
static bool fits_two_registers(const imex_stepper *stepper) {
    const imex_system *system = &stepper->system;
    const bool is_data =
        !system->solve && !system->walls &&
        (system->stiff.kind == IMEX_TERM_BAND || system->stiff.kind == IMEX_TERM_DIAGONAL);
    return stepper->scheme->sirk.is_low_storage && system->nonstiff.kind != IMEX_TERM_ARRAY &&
           (is_data || system->stiff.kind == IMEX_TERM_CELLS);
}

static bool applies(const imex_stepper *stepper, const imex_request *request) {
    (void)request;
    return stepper->scheme->sirk.method != IMEX_NOT_SIRK;
}

static imex_status plan(imex_stepper *stepper, const imex_request *request) {
    IMEX_TRY(imex_check_beyond_linear(stepper));
    if (request->wants_dense_output || request->wants_all_implicit ||
        request->predictor != IMEX_LAST_STAGE)
        return imex_fail(stepper->report, IMEX_BAD_ARGUMENT,
                         "%s is semi-implicit: it has no dense output or events, and no implicit "
                         "part to run alone",
                         stepper->scheme->name);
    stepper->has_spare = !fits_two_registers(stepper);
    IMEX_TRY(imex_plan_newton(stepper, stepper->has_spare));
    return imex_check_register_request(stepper, request);
}

static void lay_out(imex_stepper *stepper, const imex_request *request, imex_arena *host,
                    imex_arena *grid) {
    (void)request;
    imex_lay_out_newton(stepper, stepper->route_registers, host, grid);
}

static imex_stage_equation equation_of(const imex_stepper *stepper, imex_interval step, int i) {
    const imex_tableau *scheme = stepper->scheme;
    const imex_sirk_method method = scheme->sirk.method;
    const double node =
        imex_abscissa(method == IMEX_SIRK_A ? &scheme->implicit_part : &scheme->explicit_part, i);
    return (imex_stage_equation){.t = step.t + node * step.dt,
                                 .gamma = scheme->implicit_part.a[i][i] * step.dt,
                                 .is_linearised = method != IMEX_SIRK_A,
                                 .point = method == IMEX_SIRK_B ? IMEX_X : IMEX_NO_REGISTER,
                                 .point_time = step.t};
}

/* Readies a pass over u at the explicit time of stage i, with g in it. */
static imex_status pass_with_g(imex_stepper *stepper, imex_interval step, int i, imex_register u,
                               imex_pass *pass) {
    imex_clear_pass(stepper, u, pass);
    pass->g.t = step.t + imex_abscissa(&stepper->scheme->explicit_part, i) * step.dt;
    IMEX_TRY(imex_update_walls(stepper, pass->g.t));
    return imex_take_g(stepper, IMEX_SPARE, stepper->registers, pass);
}

/* spare = scale g(u) */
static imex_status find_g(imex_stepper *stepper, imex_interval step, int i, imex_register u,
                          double scale) {
    imex_pass pass;
    IMEX_TRY(pass_with_g(stepper, step, i, u, &pass));
    pass.assignments[pass.assignment_count++] = (imex_assignment){IMEX_SPARE, .g_weight = scale};
    return imex_run_pass(stepper, &pass, stepper->registers);
}

/* k <- kept k + (Y - Z) / d, with Z in the stage's register and R in the spare one. A linear solve
 * destroys R. */
static imex_status finish_stage(imex_stepper *stepper, imex_interval step, int i, double kept,
                                imex_value *k) {
    const imex_stage_equation equation = equation_of(stepper, step, i);
    const double d = stepper->scheme->implicit_part.a[i][i];
    const bool is_linear = !imex_is_nonlinear(&stepper->system);
    imex_value *z = stepper->registers[IMEX_STAGE_VALUE], *rhs = stepper->registers[IMEX_SPARE];
    IMEX_TRY(imex_add_register(stepper, k, NULL, kept, k));
    IMEX_TRY(imex_add_register(stepper, k, k, -1 / d, z));
    IMEX_TRY(imex_update_walls(stepper, equation.t));
    IMEX_TRY(is_linear ? imex_solve_linear(stepper, imex_factors_for(stepper, d), equation.t, rhs)
                       : imex_solve_stage(stepper, equation, IMEX_SPARE));
    return imex_add_register(stepper, k, k, 1 / d, is_linear ? rhs : z);
}

/* out = u + the first `count` slopes, so weighted */
static imex_status sum_slopes(const imex_stepper *stepper, const double *weights, int count,
                              imex_value *out) {
    const imex_value *u = stepper->registers[IMEX_X];
    for (int j = 0; j < count; j++)
        IMEX_TRY(imex_add_register(stepper, out, j == 0 ? u : out, weights[j],
                                   stepper->registers[IMEX_Y + j]));
    return count > 0 ? IMEX_OK : imex_copy_register(stepper, out, u);
}

static imex_status full_stage(imex_stepper *stepper, imex_interval step, int i) {
    const imex_tableau *scheme = stepper->scheme;
    imex_value *k = stepper->registers[IMEX_Y + i], *z = stepper->registers[IMEX_STAGE_VALUE],
               *rhs = stepper->registers[IMEX_SPARE];
    IMEX_TRY(sum_slopes(stepper, scheme->explicit_part.a[i], i, z));
    IMEX_TRY(find_g(stepper, step, i, IMEX_STAGE_VALUE, scheme->implicit_part.a[i][i] * step.dt));
    IMEX_TRY(sum_slopes(stepper, scheme->implicit_part.a[i], i, z));
    IMEX_TRY(imex_add_register(stepper, rhs, rhs, 1, z));
    IMEX_TRY(finish_stage(stepper, step, i, 0, k));
    return i + 1 < scheme->stages
               ? IMEX_OK
               : sum_slopes(stepper, scheme->implicit_part.b, i + 1, stepper->registers[IMEX_X]);
}

static imex_sirk_weights weights_of(const imex_stepper *stepper, imex_interval step, int i) {
    const imex_sirk *sirk = &stepper->scheme->sirk;
    const bool is_inside = sirk->method == IMEX_SIRK_A;
    return (imex_sirk_weights){step.dt,
                               is_inside ? sirk->a[i] : 0,
                               is_inside ? 0 : sirk->a[i],
                               sirk->b[i],
                               stepper->scheme->implicit_part.a[i][i],
                               sirk->c_bar[i],
                               i == 0};
}

/* The low-storage form, their (21) and (22), with two more registers for a solve that needs them.
 */
static imex_status short_stage(imex_stepper *stepper, imex_interval step, int i) {
    const imex_sirk_weights stage = weights_of(stepper, step, i);
    imex_value *u = stepper->registers[IMEX_X], *k = stepper->registers[IMEX_Y];
    imex_value *z = stepper->registers[IMEX_STAGE_VALUE], *rhs = stepper->registers[IMEX_SPARE];
    IMEX_TRY(find_g(stepper, step, i, IMEX_X, stage.c * step.dt));
    IMEX_TRY(imex_add_register(stepper, z, u, stage.c_bar, k));
    IMEX_TRY(imex_add_register(stepper, rhs, rhs, 1, z));
    IMEX_TRY(imex_add_register(stepper, rhs, rhs, stage.c * stage.inside, k));
    IMEX_TRY(finish_stage(stepper, step, i, stage.outside, k));
    return imex_add_register(stepper, u, u, stage.b, k);
}

/* Makes a stage of a pointwise f in two registers and one pass. */
static imex_status cell_stage(imex_stepper *stepper, imex_interval step, int i) {
    imex_pass pass;
    IMEX_TRY(pass_with_g(stepper, step, i, IMEX_X, &pass));
    pass.ending = (imex_ending){IMEX_THEN_SIRK_STAGE,
                                .sirk = {weights_of(stepper, step, i),
                                         {equation_of(stepper, step, i), &stepper->work.newton}}};
    return imex_run_pass(stepper, &pass, stepper->registers);
}

/* In two registers, for A as data and walls of zero.
 *
 *   k <- (I - c dt A)^-1 (a k + (c_bar - outside c) dt A k + dt g(u) + dt A u),     u <- u + b k */
static imex_status linear_stage(imex_stepper *stepper, imex_interval step, int i) {
    const imex_sirk_weights stage = weights_of(stepper, step, i);
    const imex_slope product = {IMEX_SLOPE_OF_TERM, .term = &stepper->system.stiff};
    const imex_pass scale_k = {.value.source = IMEX_Y,
                               .f = product,
                               .g = {IMEX_SLOPE_IS_STORED, .stored = IMEX_Y},
                               .assignment_count = 1,
                               .assignments = {{IMEX_Y, IMEX_NO_REGISTER,
                                                step.dt * (stage.c_bar - stage.outside * stage.c),
                                                stage.inside + stage.outside}}};
    imex_value *u = stepper->registers[IMEX_X], *k = stepper->registers[IMEX_Y];
    if (i > 0)
        IMEX_TRY(imex_run_pass(stepper, &scale_k, stepper->registers));
    imex_pass pass;
    IMEX_TRY(pass_with_g(stepper, step, i, IMEX_X, &pass));
    pass.f = product;
    pass.assignments[pass.assignment_count++] =
        (imex_assignment){IMEX_Y, i > 0 ? IMEX_Y : IMEX_NO_REGISTER, step.dt, step.dt};
    IMEX_TRY(imex_run_pass(stepper, &pass, stepper->registers));
    IMEX_TRY(imex_solve_linear(stepper, imex_factors_for(stepper, stage.c), step.t, k));
    return imex_add_register(stepper, u, u, stage.b, k);
}

/* These schemes have no estimate, and take only their registers and diagonals from the recipe. */
static imex_status take_step(imex_stepper *stepper, const imex_recipe *recipe, imex_interval step,
                             imex_error_sums *sums) {
    (void)recipe, (void)sums;
    const imex_tableau *scheme = stepper->scheme;
    imex_status (*take_stage)(imex_stepper *, imex_interval, int) =
        scheme->sirk.is_low_storage ? short_stage : full_stage;
    if (!stepper->has_spare)
        take_stage = imex_is_nonlinear(&stepper->system) ? cell_stage : linear_stage;
    const imex_stage_equation first_stage = equation_of(stepper, step, 0);
    if (first_stage.point)
        IMEX_TRY(imex_linearise(stepper, &first_stage));
    for (int i = 0; i < scheme->stages; i++)
        IMEX_TRY(take_stage(stepper, step, i));
    const imex_pass check = {
        .value.source = IMEX_X, .ending.kind = IMEX_THEN_CHECK_FINITE, .step = step};
    return imex_run_pass(stepper, &check, stepper->registers);
}

static void forget(imex_stepper *stepper) {
    stepper->newton->has_jacobian = false;
}

const imex_route imex_semi_implicit_route = {
    applies, plan, lay_out, imex_prepare_factors, take_step, .forget = forget};
