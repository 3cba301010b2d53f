/* The semi-implicit schemes of Yoh and Zhong, in which g and f take different arguments:
 *
 *   k[i] = dt g(X) + dt f(Z + d k[i]),     X = u + sum b k,     Z = u + sum c k.
 *
 * With Y = Z + d k[i] that is the usual stage, Y = R + d dt f(Y), where R = Z + d dt g(X). Methods
 * B and C make one Newton correction from Z, with the Jacobian at u or at Z. For a linear f all
 * three are the same. */
#include "host/stepper.h"

static imex_stage_equation equation_of(const imex_stepper *stepper, imex_interval step, int i) {
    const imex_tableau *scheme = stepper->sirk;
    const imex_sirk_method method = scheme->sirk.method;
    const double node = imex_abscissa(method == IMEX_SIRK_A ? &scheme->im : &scheme->ex, i);
    return (imex_stage_equation){.t = step.t + node * step.dt,
                                 .gamma = scheme->im.a[i][i] * step.dt,
                                 .is_linearised = method != IMEX_SIRK_A,
                                 .point = method == IMEX_SIRK_B ? stepper->registers[IMEX_X] : NULL,
                                 .point_time = step.t};
}

/* Readies a pass over u at the explicit time of stage i, with g in it. */
static imex_status pass_with_g(imex_stepper *stepper, imex_interval step, int i, const double *u,
                               double *room, imex_pass *pass) {
    *pass = (imex_pass){.source = u,
                        .t_ex = step.t + imex_abscissa(&stepper->sirk->ex, i) * step.dt,
                        .walls = stepper->walls,
                        .step = step};
    IMEX_TRY(imex_update_walls(stepper, pass->t_ex));
    return imex_add_g_to_pass(stepper, room, pass);
}

/* out = scale g(u) */
static imex_status find_g(imex_stepper *stepper, imex_interval step, int i, const double *u,
                          double scale, double *out) {
    imex_pass pass;
    IMEX_TRY(pass_with_g(stepper, step, i, u, out, &pass));
    pass.updates[pass.update_count++] = (imex_update){.out = out, .ex = scale};
    return imex_run_pass(stepper, &pass);
}

/* k <- kept k + (Y - Z) / d, with Z in the stage's register. A linear solve destroys R. */
static imex_status finish_stage(imex_stepper *stepper, imex_interval step, int i, double *rhs,
                                double kept, double *k) {
    const imex_stage_equation equation = equation_of(stepper, step, i);
    const double d = stepper->sirk->im.a[i][i];
    const bool is_linear = !imex_is_nonlinear(&stepper->system);
    double *z = stepper->newton.value;
    IMEX_TRY(imex_add_register(stepper, k, NULL, kept, k));
    IMEX_TRY(imex_add_register(stepper, k, k, -1 / d, z));
    IMEX_TRY(imex_update_walls(stepper, equation.t));
    IMEX_TRY(is_linear ? imex_solve_linear(stepper, imex_factors_for(stepper, d), equation.t, rhs)
                       : imex_solve_stage(stepper, equation, rhs));
    return imex_add_register(stepper, k, k, 1 / d, is_linear ? rhs : z);
}

/* out = u + the first `count` slopes, so weighted */
static imex_status sum_slopes(const imex_stepper *stepper, const double *weights, int count,
                              double *out) {
    const double *u = stepper->registers[IMEX_X];
    for (int j = 0; j < count; j++)
        IMEX_TRY(imex_add_register(stepper, out, j == 0 ? u : out, weights[j],
                                   stepper->registers[1 + j]));
    return count > 0 ? IMEX_OK : imex_copy_register(stepper, out, u);
}

static imex_status full_stage(imex_stepper *stepper, imex_interval step, int i) {
    const imex_tableau *scheme = stepper->sirk;
    double *k = stepper->registers[1 + i], *z = stepper->newton.value, *rhs = stepper->spare;
    IMEX_TRY(sum_slopes(stepper, scheme->ex.a[i], i, z));
    IMEX_TRY(find_g(stepper, step, i, z, scheme->im.a[i][i] * step.dt, rhs));
    IMEX_TRY(sum_slopes(stepper, scheme->im.a[i], i, z));
    IMEX_TRY(imex_add_register(stepper, rhs, rhs, 1, z));
    IMEX_TRY(finish_stage(stepper, step, i, rhs, 0, k));
    return i + 1 < scheme->stages
               ? IMEX_OK
               : sum_slopes(stepper, scheme->im.b, i + 1, stepper->registers[IMEX_X]);
}

static imex_sirk_update update_of(const imex_stepper *stepper, imex_interval step, int i) {
    const imex_sirk *sirk = &stepper->sirk->sirk;
    const bool is_inside = sirk->method == IMEX_SIRK_A;
    return (imex_sirk_update){stepper->registers[IMEX_X],
                              stepper->registers[IMEX_Y],
                              step.dt,
                              is_inside ? sirk->a[i] : 0,
                              is_inside ? 0 : sirk->a[i],
                              sirk->b[i],
                              stepper->sirk->im.a[i][i],
                              sirk->c_bar[i],
                              i == 0};
}

/* The low-storage form, with two more registers for a solve that needs them. */
static imex_status short_stage(imex_stepper *stepper, imex_interval step, int i) {
    const imex_sirk_update stage = update_of(stepper, step, i);
    double *z = stepper->newton.value, *rhs = stepper->spare;
    IMEX_TRY(find_g(stepper, step, i, stage.u, stage.c * step.dt, rhs));
    IMEX_TRY(imex_add_register(stepper, z, stage.u, stage.c_bar, stage.k));
    IMEX_TRY(imex_add_register(stepper, rhs, rhs, 1, z));
    IMEX_TRY(imex_add_register(stepper, rhs, rhs, stage.c * stage.inside, stage.k));
    IMEX_TRY(finish_stage(stepper, step, i, rhs, stage.outside, stage.k));
    return imex_add_register(stepper, stage.u, stage.u, stage.b, stage.k);
}

/* In two registers and one pass. */
static imex_status cell_stage(imex_stepper *stepper, imex_interval step, int i) {
    const imex_sirk_update stage = update_of(stepper, step, i);
    const imex_stage_equation equation = equation_of(stepper, step, i);
    imex_pass pass;
    IMEX_TRY(pass_with_g(stepper, step, i, stage.u, NULL, &pass));
    pass.sirk = &stage;
    pass.equation = &equation;
    pass.work = &stepper->work.newton;
    stepper->work.solves++;
    return imex_run_pass(stepper, &pass);
}

/* In two registers, for A as data and walls of zero.
 *
 *   k <- (I - c dt A)^-1 (a k + (c_bar - outside c) dt A k + dt g(u) + dt A u),     u <- u + b k */
static imex_status linear_stage(imex_stepper *stepper, imex_interval step, int i) {
    const imex_sirk_update stage = update_of(stepper, step, i);
    const imex_term *stiff = &stepper->system.stiff;
    const imex_update scaled = {stage.k, NULL, step.dt * (stage.c_bar - stage.outside * stage.c),
                                stage.inside + stage.outside};
    if (i > 0)
        IMEX_TRY(imex_run_pass(stepper, &(imex_pass){.source = stage.k,
                                                     .matrix = stiff,
                                                     .stored_g = stage.k,
                                                     .update_count = 1,
                                                     .updates = {scaled}}));
    imex_pass pass;
    IMEX_TRY(pass_with_g(stepper, step, i, stage.u, NULL, &pass));
    pass.matrix = stiff;
    pass.updates[pass.update_count++] =
        (imex_update){stage.k, i > 0 ? stage.k : NULL, step.dt, step.dt};
    IMEX_TRY(imex_run_pass(stepper, &pass));
    IMEX_TRY(imex_solve_linear(stepper, imex_factors_for(stepper, stage.c), step.t, stage.k));
    return imex_add_register(stepper, stage.u, stage.u, stage.b, stage.k);
}

imex_status imex_take_sirk_step(imex_stepper *stepper, imex_interval step) {
    const imex_tableau *scheme = stepper->sirk;
    double *u = stepper->registers[IMEX_X];
    imex_status (*take_stage)(imex_stepper *, imex_interval, int) =
        scheme->sirk.is_low_storage ? short_stage : full_stage;
    if (stepper->route == IMEX_SIRK_IN_TWO_ROUTE)
        take_stage = imex_is_nonlinear(&stepper->system) ? cell_stage : linear_stage;
    const imex_stage_equation first_stage = equation_of(stepper, step, 0);
    if (first_stage.point)
        IMEX_TRY(imex_linearise(stepper, &first_stage));
    for (int i = 0; i < scheme->stages; i++)
        IMEX_TRY(take_stage(stepper, step, i));
    return imex_run_pass(stepper, &(imex_pass){.source = u, .must_be_finite = u, .step = step});
}
