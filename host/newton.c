/* Modified Newton on the whole grid. The Jacobian is kept, from stage to stage and step to step,
 * until the iteration converges slowly; its factors are kept until gamma has moved by a tenth. */
#include "host/stepper.h"

imex_status imex_evaluate_implicit(imex_stepper *stepper, double t, const double *u, double *out) {
    const imex_term *stiff = &stepper->system.stiff, *g = &stepper->system.nonstiff;
    imex_pass pass = {.source = u,
                      .t_im = t,
                      .t_ex = t,
                      .walls = stepper->walls,
                      .update_count = 1,
                      .updates = {{.out = out, .im = 1, .ex = 1}}};
    if (stepper->g_is_implicit)
        IMEX_TRY(imex_add_g_to_pass(stepper, stepper->spare, &pass));
    if (stiff->kind == IMEX_TERM_FUNCTION) {
        IMEX_TRY_CALLBACK(stepper, stiff->name, t, stiff->evaluate(t, u, out, stiff->user));
        pass.stored_f = out;
        return stepper->g_is_implicit && g->kind != IMEX_TERM_ABSENT ? imex_run_pass(stepper, &pass)
                                                                     : IMEX_OK;
    }
    pass.matrix = stiff->kind == IMEX_TERM_ARRAY ? NULL : stiff;
    IMEX_TRY(imex_run_pass(stepper, &pass));
    if (!pass.matrix)
        IMEX_TRY_CALLBACK(stepper, stiff->name, t, stiff->add_product(t, 1, u, out, stiff->user));
    return IMEX_OK;
}

/* newton->f must be that of u, unless the user gives the Jacobian. */
static imex_status find_jacobian(imex_stepper *stepper, double t, const double *u) {
    const imex_system *system = &stepper->system;
    imex_newton *newton = &stepper->newton;
    const imex_jacobian *matrix = &newton->matrix;
    newton->has_jacobian = false;
    newton->factored_gamma = NAN;
    stepper->work.newton.jacobians++;
    if (system->jacobian.evaluate) {
        if (matrix->entries)
            imex_clear_jacobian(matrix);
        IMEX_TRY_CALLBACK(stepper, "Jacobian", t,
                          system->jacobian.evaluate(t, u, matrix->entries, system->jacobian.user));
    } else {
        for (int64_t group = 0; matrix->entries && group < imex_column_groups(matrix); group++) {
            imex_move_group(matrix, group, u);
            IMEX_TRY(imex_evaluate_implicit(stepper, t, matrix->moved, newton->correction));
            imex_difference_group(matrix, group, u, newton->f, newton->correction);
        }
    }
    newton->has_jacobian = true;
    return IMEX_OK;
}

imex_status imex_linearise(imex_stepper *stepper, double t, const double *u) {
    if (!stepper->newton.correction)
        return IMEX_OK;
    IMEX_TRY(imex_evaluate_implicit(stepper, t, u, stepper->newton.f));
    return find_jacobian(stepper, t, u);
}

static imex_status solve_linear(imex_stepper *stepper, const imex_stage_equation *stage,
                                double *x) {
    const imex_system *system = &stepper->system;
    imex_newton *newton = &stepper->newton;
    stepper->work.solves++;
    if (!newton->matrix.entries) {
        IMEX_TRY_CALLBACK(stepper, "solver", stage->t,
                          system->solve(stage->t, stage->gamma, x, system->solve_user));
        return IMEX_OK;
    }
    const double slack = stage->is_linearised || imex_seeks_round_off(stage) ? 0 : 0.1;
    if (!(fabs(newton->factored_gamma - stage->gamma) <= slack * fabs(stage->gamma))) {
        stepper->work.factorisations++;
        newton->factored_gamma =
            imex_factorise_jacobian(&newton->matrix, stage->gamma) ? stage->gamma : NAN;
    }
    if (isnan(newton->factored_gamma))
        x[0] = NAN; /* as any other breakdown shows */
    else
        imex_solve_jacobian(&newton->matrix, x);
    return IMEX_OK;
}

/* (I - gamma J)^-1 (R + gamma f - Y), and its size. */
static imex_status find_correction(imex_stepper *stepper, const imex_stage_equation *stage,
                                   const double *rhs, imex_correction *size) {
    const int64_t n = imex_values(&stepper->system.grid);
    const double *y = stepper->newton.value, *f = stepper->newton.f;
    double *correction = stepper->newton.correction, largest = 0;
    for (int64_t i = 0; i < n; i++)
        correction[i] = rhs[i] - y[i] + stage->gamma * f[i];
    IMEX_TRY(solve_linear(stepper, stage, correction));
    for (int64_t i = 0; i < n; i++)
        largest = imex_larger(largest, fabs(y[i] + correction[i]));
    IMEX_TRY(imex_agree_on_largest(stepper->team, IMEX_OK, &largest, 1));
    const imex_goal goal = imex_newton_goal(stage);
    double sizes[2] = {0};
    for (int64_t i = 0; i < n; i++) {
        sizes[0] =
            imex_larger(sizes[0], fabs(correction[i]) /
                                      IMEX_ALLOWED(goal, fabs(y[i] + correction[i]), largest));
        sizes[1] = imex_larger(sizes[1], fabs(correction[i]) / (largest + DBL_MIN));
    }
    IMEX_TRY(imex_agree_on_largest(stepper->team, IMEX_OK, sizes, 2));
    *size = (imex_correction){sizes[0], sizes[1]};
    return IMEX_OK;
}

static imex_status iterate(imex_stepper *stepper, const imex_stage_equation *stage,
                           const double *rhs) {
    imex_newton *newton = &stepper->newton;
    imex_iteration so_far = {0};
    for (int k = 0; k < imex_most_iterations(stage); k++) {
        imex_correction size = {0};
        bool renews = !newton->has_jacobian || (stage->is_linearised && !stage->point);
        stepper->work.newton.iterations++;
        IMEX_TRY(imex_evaluate_implicit(stepper, stage->t, newton->value, newton->f));
        if (!renews) {
            IMEX_TRY(find_correction(stepper, stage, rhs, &size));
            renews = !stage->is_linearised && imex_is_slow(so_far, size);
        }
        if (renews) {
            IMEX_TRY(find_jacobian(stepper, stage->t, newton->value));
            IMEX_TRY(find_correction(stepper, stage, rhs, &size));
            so_far.is_trusted = true;
        }
        if (!isfinite(size.plain))
            break;
        IMEX_TRY(imex_add_register(stepper, newton->value, newton->value, 1, newton->correction));
        if (stage->is_linearised || imex_has_converged(&so_far, size))
            return IMEX_OK;
    }
    newton->has_jacobian = false;
    return imex_no_convergence(stepper->report, stage, -1);
}

imex_status imex_solve_stage(imex_stepper *stepper, imex_stage_equation stage, const double *rhs) {
    double *value = stepper->newton.value;
    if (stepper->newton.correction)
        return iterate(stepper, &stage, rhs);
    stage.guess = value;
    stage.guess_weight = 1;
    stepper->work.solves++;
    return imex_run_pass(stepper, &(imex_pass){.source = rhs,
                                               .equation = &stage,
                                               .work = &stepper->work.newton,
                                               .solution = value});
}
