/* Modified Newton on the whole grid. The Jacobian is kept, from stage to stage and step to step,
 * until the iteration converges slowly, or it is found to be stale; its factors are kept until
 * gamma has moved by a tenth. */
#include "host/routes/iteration.h"

#include "host/registers/pass_list.h"
#include "host/registers/passes.h"
#include "host/registers/storage.h"

static bool is_over_whole_grid(const imex_stepper *stepper) {
    return stepper->g_is_implicit || stepper->system.stiff.kind == IMEX_TERM_FUNCTION ||
           stepper->system.stiff.adds_cells;
}

static bool holds_matrix(const imex_stepper *stepper) {
    return is_over_whole_grid(stepper) &&
           !(stepper->system.solve && imex_is_nonlinear(&stepper->system));
}

imex_status imex_plan_newton(imex_stepper *stepper, int least) {
    stepper->route_registers = is_over_whole_grid(stepper) ? 3 : least;
    if (!holds_matrix(stepper))
        return IMEX_OK;
    if (stepper->team)
        return imex_fail(stepper->report, IMEX_BAD_ARGUMENT,
                         "a Jacobian of the whole grid cannot be shared between ranks; use an "
                         "additive scheme with g explicit, or imex_set_stiff_array with a solver");
    const imex_jacobian shape = imex_shape_jacobian(&stepper->system, stepper->g_is_implicit);
    return imex_check_jacobian_size(&shape, stepper->report);
}

void imex_lay_out_newton(imex_stepper *stepper, int registers, imex_arena *host, imex_arena *grid) {
    imex_newton newton = {.holds_matrix = holds_matrix(stepper)};
    double **const places[] = {&newton.value, &newton.f, &newton.correction};
    for (int k = 0; k < 3; k++)
        *places[k] = k < registers ? imex_lay_out_register(stepper, grid) : NULL;
    if (newton.holds_matrix) {
        newton.matrix = imex_shape_jacobian(&stepper->system, stepper->g_is_implicit);
        imex_lay_out_jacobian(&newton.matrix, grid);
    }
    stepper->registers[IMEX_STAGE_VALUE] = newton.value;
    stepper->registers[IMEX_STAGE_SLOPE] = newton.f;
    stepper->newton = imex_arena_copy(host, &newton, sizeof newton);
}

imex_status imex_evaluate_implicit(imex_stepper *stepper, double t, const double *u, double *out) {
    enum { U = 1, OUT, SPARE };
    double *const registers[] = {
        NULL, [U] = imex_only_read(u), [OUT] = out, [SPARE] = stepper->registers[IMEX_SPARE]};
    const imex_term *stiff = &stepper->system.stiff;
    imex_pass pass;
    imex_clear_pass(stepper, U, &pass);
    pass.g.t = t;
    pass.assignments[pass.assignment_count++] =
        (imex_assignment){OUT, .f_weight = 1, .g_weight = 1};
    if (stepper->g_is_implicit)
        IMEX_TRY(imex_take_g(stepper, SPARE, registers, &pass));
    if (stiff->kind == IMEX_TERM_FUNCTION) {
        IMEX_TRY_CALLBACK(stepper, stiff->name, t, stiff->evaluate(t, u, out, stiff->user));
        pass.f = (imex_slope){IMEX_SLOPE_IS_STORED, .stored = OUT};
        return stepper->g_is_implicit ? imex_run_pass(stepper, &pass, registers) : IMEX_OK;
    }
    if (stiff->kind != IMEX_TERM_ARRAY)
        pass.f = (imex_slope){IMEX_SLOPE_OF_TERM, t, .term = stiff};
    IMEX_TRY(imex_run_pass(stepper, &pass, registers));
    if (stiff->kind == IMEX_TERM_ARRAY)
        IMEX_TRY_CALLBACK(stepper, stiff->name, t, stiff->add_product(t, 1, u, out, stiff->user));
    return IMEX_OK;
}

static imex_status take_columns(imex_stepper *stepper, double t, int64_t group, const double *u) {
    const imex_newton *newton = stepper->newton;
    IMEX_TRY(imex_evaluate_implicit(stepper, t, newton->matrix.moved, newton->correction));
    imex_difference_group(&newton->matrix, group, u, newton->f, newton->correction);
    return IMEX_OK;
}

/* A sample of round-off can be zero by chance, so there are more where the first finds any. */
static imex_status find_hidden_terms(imex_stepper *stepper, double t, const double *u) {
    const imex_newton *newton = stepper->newton;
    memset(newton->matrix.hidden_terms, 0, (size_t)newton->matrix.size * sizeof(double));
    for (int sample = 0; sample < 6; sample++) {
        imex_jitter(&newton->matrix, sample, u);
        IMEX_TRY(imex_evaluate_implicit(stepper, t, newton->matrix.moved, newton->correction));
        if (!imex_note_hidden_terms(&newton->matrix, u, newton->f, newton->correction) &&
            sample == 0)
            break;
    }
    return IMEX_OK;
}

static imex_status estimate_jacobian(imex_stepper *stepper, const imex_stage_equation *stage,
                                     double t, const double *u) {
    const imex_jacobian *matrix = &stepper->newton->matrix;
    for (int64_t group = 0; group < imex_column_groups(matrix); group++) {
        imex_move_group(matrix, group, u, &stage->tolerance);
        IMEX_TRY(take_columns(stepper, t, group, u));
    }
    IMEX_TRY(find_hidden_terms(stepper, t, u));
    for (int64_t group = 0; group < imex_column_groups(matrix); group++) {
        imex_move_group(matrix, group, u, &stage->tolerance);
        for (int round = 0; round < IMEX_INCREMENT_ROUNDS &&
                            imex_improve_group(matrix, group, u, stepper->newton->f, stage);
             round++)
            IMEX_TRY(take_columns(stepper, t, group, u));
    }
    return IMEX_OK;
}

/* newton->f must be that of u. */
static imex_status find_jacobian(imex_stepper *stepper, const imex_stage_equation *stage, double t,
                                 const double *u) {
    const imex_system *system = &stepper->system;
    imex_newton *newton = stepper->newton;
    const imex_jacobian *matrix = &newton->matrix;
    newton->has_jacobian = newton->has_factors = false;
    stepper->work.newton.jacobians++;
    if (system->jacobian.evaluate) {
        if (matrix->entries)
            imex_clear_jacobian(matrix);
        IMEX_TRY_CALLBACK(stepper, "Jacobian", t,
                          system->jacobian.evaluate(t, u, matrix->entries, system->jacobian.user));
        if (matrix->entries && !stage->is_linearised)
            IMEX_TRY(find_hidden_terms(stepper, t, u));
    } else if (matrix->entries) {
        IMEX_TRY(estimate_jacobian(stepper, stage, t, u));
    }
    newton->has_jacobian = true;
    return IMEX_OK;
}

imex_status imex_linearise(imex_stepper *stepper, const imex_stage_equation *stage) {
    const double *point = stepper->registers[stage->point];
    if (!stepper->newton->correction)
        return IMEX_OK;
    IMEX_TRY(imex_evaluate_implicit(stepper, stage->point_time, point, stepper->newton->f));
    return find_jacobian(stepper, stage, stage->point_time, point);
}

static imex_status solve_linear(imex_stepper *stepper, const imex_stage_equation *stage,
                                double *x) {
    const imex_system *system = &stepper->system;
    imex_newton *newton = stepper->newton;
    stepper->work.solves++;
    if (!newton->matrix.entries) {
        IMEX_TRY_CALLBACK(stepper, "solver", stage->t,
                          system->solve(stage->t, stage->gamma, x, system->solve_user));
        return IMEX_OK;
    }
    const double slack = stage->is_linearised || imex_seeks_round_off(stage) ? 0 : 0.1;
    if (!newton->has_factors ||
        fabs(newton->factored_gamma - stage->gamma) > slack * fabs(stage->gamma)) {
        stepper->work.factorisations++;
        newton->factored_gamma = stage->gamma;
        newton->has_factors = imex_factorise_jacobian(&newton->matrix, stage, newton->value, x);
    }
    if (newton->has_factors)
        imex_solve_jacobian(&newton->matrix, x);
    else
        x[0] = NAN; /* a singular matrix shows as NaN, like any other breakdown */
    return IMEX_OK;
}

/* A correction, as newton.h measures it. */
typedef struct {
    double scaled, plain;
    bool leaves_residual; /* some value's residual is too large for a last correction to mend */
} correction_size;

typedef struct {
    double last, last_plain;
    double drift; /* the sum of the plain corrections since the stage began, or its Jacobian was
                     found */
    int stalls;
    bool is_trusted; /* the Jacobian is of this stage, or has been seen to converge fast */
    imex_wandering wandering;
} progress;

static bool may_be_noise(const progress *so_far, correction_size size) {
    return size.plain <= (so_far->is_trusted ? IMEX_NOISE : 4 * DBL_EPSILON);
}

/* Values that are all round-off swamp the scaled size, but not the plain one. */
static bool is_slow(const progress *so_far, correction_size size) {
    const bool is_swamped = size.scaled > 2e15 * size.plain;
    return !IMEX_IS_FAST(so_far->last, size.scaled) && !may_be_noise(so_far, size) &&
           !(is_swamped && IMEX_IS_FAST(so_far->last_plain, size.plain));
}

/* Takes note of a correction, and returns whether the iteration has converged. */
static bool note_correction(progress *so_far, correction_size size) {
    const double last = so_far->last;
    so_far->last = size.scaled;
    so_far->last_plain = size.plain;
    so_far->drift += size.plain;
    if (last == 0)
        return size.scaled <= (so_far->is_trusted ? 1 : 0);
    so_far->is_trusted = so_far->is_trusted || IMEX_IS_FAST(last, size.scaled);
    so_far->stalls += IMEX_HAS_STALLED(last, size.scaled) && may_be_noise(so_far, size);
    return IMEX_IS_CONVERGED(last, size.scaled) || so_far->stalls >= IMEX_MOST_STALLS;
}

/* A stage that is being solved. */
typedef struct {
    imex_stepper *stepper;
    const imex_stage_equation *stage;
    const double *rhs;
    int64_t count;
    progress so_far;
    bool is_fresh;        /* the Jacobian is of this stage */
    bool knows_residuals; /* matrix.moved holds those that the Jacobian was first tried on */
} solving;

static double residual_at(const solving *now, const double *y, int64_t i) {
    return now->rhs[i] - y[i] + now->stage->gamma * now->stepper->newton->f[i];
}

/* See newton.h. A solver of the user's has no entries to look at, but mixes the values: its
 * round-off of the largest's round-off is the least that can be had. */
static double inflow_at(const solving *now, double largest, int64_t i) {
    const imex_newton *newton = now->stepper->newton;
    if (newton->matrix.entries)
        return newton->matrix.inflows[i];
    return fmin(fabs(now->rhs[i]), 1e3 * fabs(newton->value[i])) + 1e-15 * largest;
}

/* What the hidden terms add to the size of a value, beside which its corrections may be noise. They
 * do not loosen its goal, as they are only as fresh as the Jacobian. */
static double hidden_inflow_at(const solving *now, int64_t i) {
    const imex_jacobian *matrix = &now->stepper->newton->matrix;
    if (!matrix->entries || now->stage->is_linearised || matrix->hidden_terms[i] == 0)
        return 0;
    const double gamma = fabs(now->stage->gamma);
    return gamma * matrix->hidden_terms[i] / (1 + gamma * fabs(imex_jacobian_diagonal(matrix, i)));
}

/* Finds the largest of the values on which f acts. */
static imex_status find_largest(const solving *now, double *largest) {
    const imex_newton *newton = now->stepper->newton;
    *largest = 0;
    for (int64_t i = 0; i < now->count; i++)
        if (newton->f[i] != 0)
            *largest = imex_larger(*largest, fabs(newton->value[i]));
    return imex_agree_on_largest(now->stepper->team, IMEX_OK, largest, 1);
}

/* A value's residual gives no cause for doubt if the Jacobian has been seen to shrink it. */
static imex_status measure_correction(const solving *now, correction_size *size) {
    const imex_newton *newton = now->stepper->newton;
    const imex_tolerance *tolerance = &now->stage->tolerance;
    const bool has_evidence = now->knows_residuals && now->so_far.drift <= IMEX_FAR_DRIFT;
    double largest = 0, found[3] = {0};
    if (!newton->matrix.entries)
        IMEX_TRY(find_largest(now, &largest));
    for (int64_t i = 0; i < now->count; i++) {
        const double change = fabs(newton->correction[i]),
                     value = fabs(newton->value[i] + newton->correction[i]),
                     absolute = imex_component_at(tolerance, i).absolute,
                     goal = IMEX_GOAL(tolerance->relative, absolute, value, 0);
        if (fabs(residual_at(now, newton->value, i)) >
            IMEX_LAST_CORRECTION * goal + (has_evidence ? 0.1 * fabs(newton->matrix.moved[i]) : 0))
            found[2] = 1;
        if (change <= found[0] * goal && change <= found[1] * (value + absolute))
            continue; /* the inflow could only make these smaller */
        const double inflow = inflow_at(now, largest, i);
        found[0] =
            imex_larger(found[0], change / IMEX_GOAL(tolerance->relative, absolute, value, inflow));
        found[1] = imex_larger(
            found[1], change / (value + inflow + hidden_inflow_at(now, i) + absolute + DBL_MIN));
    }
    IMEX_TRY(imex_agree_on_largest(now->stepper->team, IMEX_OK, found, 3));
    *size = (correction_size){found[0], found[1], found[2] > 0};
    return IMEX_OK;
}

/* (I - gamma J)^-1 (R + gamma f - Y), and its size. */
static imex_status find_correction(solving *now, correction_size *size) {
    const imex_newton *newton = now->stepper->newton;
    for (int64_t i = 0; i < now->count; i++)
        newton->correction[i] = residual_at(now, newton->value, i);
    if (newton->matrix.entries && !now->knows_residuals) {
        memcpy(newton->matrix.moved, newton->correction, (size_t)now->count * sizeof(double));
        imex_find_inflows(&newton->matrix, now->stage->gamma, now->rhs, newton->value);
    }
    now->knows_residuals = newton->matrix.entries != NULL;
    IMEX_TRY(solve_linear(now->stepper, now->stage, newton->correction));
    return measure_correction(now, size);
}

/* A Jacobian that is far too stiff makes tiny corrections, as convergence does, and in a stiff term
 * both leave a residual. So every value is pushed a little along its residual, though not through
 * zero, to see whether a correction brings it back. */
static imex_status find_if_stale(const solving *now, bool *is_stale) {
    imex_stepper *stepper = now->stepper;
    const imex_tolerance *tolerance = &now->stage->tolerance;
    const double *y = stepper->newton->value;
    double *pushed = stepper->newton->correction, *back = stepper->newton->f, largest = 0,
           missed = 0;
    IMEX_TRY(find_largest(now, &largest));
    for (int64_t i = 0; i < now->count; i++) {
        const double push =
            1e-6 * (fabs(y[i]) + inflow_at(now, largest, i) + hidden_inflow_at(now, i)) +
            10 * IMEX_GOAL(tolerance->relative, imex_component_at(tolerance, i).absolute,
                           fabs(y[i]), 0);
        pushed[i] = y[i] + copysign(push, push < fabs(y[i]) ? residual_at(now, y, i) : y[i]);
    }
    IMEX_TRY(imex_evaluate_implicit(stepper, now->stage->t, pushed, stepper->newton->f));
    for (int64_t i = 0; i < now->count; i++)
        back[i] = residual_at(now, pushed, i);
    IMEX_TRY(solve_linear(stepper, now->stage, back));
    for (int64_t i = 0; i < now->count; i++)
        if (!(fabs(pushed[i] + back[i] - y[i]) <= 0.45 * fabs(pushed[i] - y[i])))
            missed = 1;
    IMEX_TRY(imex_agree_on_largest(stepper->team, IMEX_OK, &missed, 1));
    *is_stale = missed > 0;
    return IMEX_OK;
}

static imex_status find_if_noise(solving *now, bool *is_noise) {
    const imex_newton *newton = now->stepper->newton;
    imex_unsettled left = {0};
    IMEX_TRY(find_largest(now, &left.largest));
    for (int64_t i = 0; i < now->count; i++)
        imex_note_unsettled(
            &left, residual_at(now, newton->value, i), newton->correction[i],
            fabs(newton->value[i]) + inflow_at(now, left.largest, i) + hidden_inflow_at(now, i),
            newton->matrix.entries ? now->stage->gamma * imex_jacobian_diagonal(&newton->matrix, i)
                                   : 0);
    double found[] = {left.residual, left.change, left.runs_away};
    IMEX_TRY(imex_agree_on_largest(now->stepper->team, IMEX_OK, found, 3));
    *is_noise = imex_is_hidden_noise(
        &now->so_far.wandering, (imex_unsettled){found[0], found[1], found[2] > 0, left.largest});
    return IMEX_OK;
}

/* Without the Jacobian's entries, a value's inflow is what the user's solver makes of |Y|. That
 * costs a solve and the register of f, so it is found only to tell slowness from noise. */
static imex_status measure_through_solver(const solving *now, correction_size *size) {
    imex_stepper *stepper = now->stepper;
    const imex_newton *newton = stepper->newton;
    double *inflow = newton->f, plain = 0;
    for (int64_t i = 0; i < now->count; i++)
        inflow[i] = fabs(newton->value[i]);
    IMEX_TRY(solve_linear(stepper, now->stage, inflow));
    for (int64_t i = 0; i < now->count; i++)
        plain = imex_larger(plain, fabs(newton->correction[i]) /
                                       (fabs(newton->value[i]) + fabs(inflow[i]) + DBL_MIN));
    IMEX_TRY(imex_agree_on_largest(stepper->team, IMEX_OK, &plain, 1));
    size->plain = plain < size->plain ? plain : size->plain;
    return imex_evaluate_implicit(stepper, now->stage->t, newton->value, newton->f);
}

/* Finds the correction at the stage's value, with a new Jacobian if the one at hand will not do. */
static imex_status correct(solving *now, correction_size *size) {
    imex_stepper *stepper = now->stepper;
    const imex_stage_equation *stage = now->stage;
    const imex_newton *newton = stepper->newton;
    stepper->work.newton.iterations++;
    IMEX_TRY(imex_evaluate_implicit(stepper, stage->t, newton->value, newton->f));
    if (newton->has_jacobian && (!stage->is_linearised || stage->point)) {
        IMEX_TRY(find_correction(now, size));
        if (!newton->matrix.entries && imex_seeks_round_off(stage) && isfinite(size->plain) &&
            is_slow(&now->so_far, *size))
            IMEX_TRY(measure_through_solver(now, size));
        if (stage->is_linearised || !is_slow(&now->so_far, *size))
            return IMEX_OK;
    }
    IMEX_TRY(find_jacobian(stepper, stage, stage->t, newton->value));
    now->so_far.is_trusted = now->is_fresh = true;
    now->so_far.drift = 0;
    now->knows_residuals = false;
    return find_correction(now, size);
}

static imex_status iterate(imex_stepper *stepper, const imex_stage_equation *stage,
                           const double *rhs) {
    imex_newton *newton = stepper->newton;
    const bool can_renew = newton->matrix.entries || stepper->system.jacobian.evaluate;
    solving now = {stepper, stage, rhs, imex_values(&stepper->system.grid)};
    for (int k = 1; k <= imex_most_iterations(stage); k++) {
        correction_size size = {0};
        IMEX_TRY(correct(&now, &size));
        if (!isfinite(size.plain))
            break;
        bool is_noise = false, is_stale = false;
        const bool is_doubtful = size.leaves_residual && can_renew &&
                                 (!now.is_fresh || now.so_far.drift > IMEX_FAR_DRIFT);
        const bool has_converged = stage->is_linearised || note_correction(&now.so_far, size);
        if (!has_converged && imex_looks_for_noise(stage, k))
            IMEX_TRY(find_if_noise(&now, &is_noise));
        IMEX_TRY(imex_add_register(stepper, newton->value, newton->value, 1, newton->correction));
        if (has_converged && !stage->is_linearised && is_doubtful)
            IMEX_TRY(find_if_stale(&now, &is_stale));
        stepper->work.newton.was_noisy =
            stepper->work.newton.was_noisy || (is_noise && size.plain > IMEX_DOUBTFUL_NOISE);
        if (is_noise || (has_converged && !is_stale))
            return IMEX_OK;
        if (is_stale) {
            newton->has_jacobian = false;
            now.so_far = (progress){0};
        }
    }
    newton->has_jacobian = false;
    return imex_no_convergence(stepper->report, stage, -1);
}

imex_status imex_solve_stage(imex_stepper *stepper, imex_stage_equation stage, imex_register rhs) {
    if (stepper->newton->correction)
        return iterate(stepper, &stage, stepper->registers[rhs]);
    stage.guess = IMEX_STAGE_VALUE;
    stage.guess_weight = 1;
    const imex_pass pass = {
        .value = {IMEX_Y_BY_CELLS, rhs, IMEX_STAGE_VALUE, .cells = {stage, &stepper->work.newton}}};
    return imex_run_pass(stepper, &pass, stepper->registers);
}
