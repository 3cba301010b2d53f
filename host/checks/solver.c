/* Checks a solver of the user's own.
 *
 * A linear solver may project, or clear padding, so it is tried on its own result: with
 * y = solve(anything), solve(M y - gamma A y) must be y again. The products are made as a step
 * makes them, with the wall values. A nonlinear term's solver may be rough, and need only bring
 * Newton's iteration back to a known solution. */
#include "host/checks/solver.h"

enum { NEWTON_ITERATIONS = 24 };

static const double zero = 0;
static const double least_source = 1e-11; /* relative to the state; less may be round-off */

typedef struct {
    imex_checker *checker;
    double *y, *z;
    double time_scale; /* the gamma at which M and gamma A are about as large */
    double mass_scale; /* about the size of M */
    double t, gamma;
    double source; /* the size of (M - gamma A) 0, which walls and stiff sources make */
} solver_check;

/* out += alpha matrix u */
static imex_status add_product(const solver_check *check, const imex_term *matrix, double alpha,
                               const double *u, double *out) {
    enum { U = 1, OUT };
    imex_stepper *stepper = &check->checker->stepper;
    if (matrix->kind == IMEX_TERM_ABSENT)
        return imex_add_register(stepper, out, out, alpha, u);
    if (matrix->kind == IMEX_TERM_ARRAY)
        return imex_heed(check->checker, matrix->add_product(check->t, alpha, u, out, matrix->user),
                         matrix->name, check->t);
    const imex_pass pass = {.value.source = U,
                            .f = {IMEX_SLOPE_OF_TERM, check->t, .term = matrix},
                            .walls = stepper->walls,
                            .assignment_count = 1,
                            .assignments = {{OUT, OUT, alpha}}};
    return imex_run_pass(stepper, &pass, (double *[]){NULL, [U] = imex_only_read(u), [OUT] = out});
}

/* out = (mass M + stiff A) u */
static imex_status multiply(const solver_check *check, double mass, double stiff, const double *u,
                            double *out) {
    imex_stepper *stepper = &check->checker->stepper;
    /* Not the stepper's copy: a GPU tells M from A by their addresses. */
    const imex_system *system = &check->checker->rk->stepper.system;
    IMEX_TRY(imex_update_walls(stepper, check->t));
    IMEX_TRY(imex_fill(check->checker, out, imex_constant, &zero, NULL));
    if (mass != 0)
        IMEX_TRY(add_product(check, &system->mass, mass, u, out));
    if (stiff != 0)
        IMEX_TRY(add_product(check, &system->stiff, stiff, u, out));
    return imex_agree(stepper->team, IMEX_OK);
}

static imex_status solve(const imex_checker *checker, double t, double gamma, double *u) {
    const imex_system *system = &checker->stepper.system;
    return imex_heed(checker, system->solve(t, gamma, u, system->solve_user), "solver", t);
}

static imex_status measure(const solver_check *check, const double *array, imex_peak *peak) {
    return imex_find_peak(check->checker, imex_distance, NULL, array, NULL, peak);
}

static imex_status find_time_scale(solver_check *check) {
    imex_peak mass, stiff;
    IMEX_TRY(imex_fill(check->checker, check->y, imex_rough_value, check->checker, NULL));
    IMEX_TRY(multiply(check, 1, 0, check->y, check->z));
    IMEX_TRY(measure(check, check->z, &mass));
    IMEX_TRY(multiply(check, 0, 1, check->y, check->z));
    IMEX_TRY(measure(check, check->z, &stiff));
    check->mass_scale = mass.size / check->checker->largest;
    check->time_scale = isnormal(mass.size / stiff.size) ? mass.size / stiff.size : 1;
    return IMEX_OK;
}

static bool is_by_a_wall(const imex_checker *checker, int64_t index) {
    const imex_grid *grid = &checker->rk->system.grid;
    return !grid->periodic && imex_is_boundary_row(grid, index / grid->width);
}

/* Finds wall values or a source that are left out, even if they are still far below the state. */
static imex_status check_source(solver_check *check) {
    const imex_checker *checker = check->checker;
    imex_peak source, response;
    IMEX_TRY(imex_fill(checker, check->y, imex_constant, &zero, NULL));
    IMEX_TRY(multiply(check, 1, -check->gamma, check->y, check->z));
    IMEX_TRY(measure(check, check->z, &source));
    check->source = source.size;
    if (source.size == 0)
        return IMEX_OK;
    IMEX_TRY(solve(checker, check->t, check->gamma, check->y));
    IMEX_TRY(measure(check, check->y, &response));
    if (response.size > 0)
        return IMEX_OK;
    IMEX_TRY(solve(checker, check->t, check->gamma, check->z));
    IMEX_TRY(measure(check, check->z, &response));
    if (response.size <= least_source * checker->largest || isinf(response.size))
        return IMEX_OK;
    return imex_fail(
        checker->stepper.report, IMEX_CALLBACK_FAILED,
        "the solver leaves out %s: for u = 0, M u - gamma A u is %g at %s, with t = %g "
        "and gamma = %g; subtract that from the right-hand side before solving",
        is_by_a_wall(checker, source.index) ? "the wall values" : "the stiff source", source.a,
        imex_place_of(checker, source.index).text, check->t, check->gamma);
}

/* The product amplifies round-off. An iterative solver is good to about 1e-6 of its right-hand
 * side, in which the wall values may be far larger than the rest. */
static double allowed_misfit(const solver_check *check, double size) {
    return 5e-5 * fmax(size, check->checker->largest) + 2e-6 * check->source / check->mass_scale +
           100 * DBL_EPSILON * size * check->gamma / check->time_scale;
}

static imex_status check_inverse(const solver_check *check) {
    const imex_checker *checker = check->checker;
    imex_report *report = checker->stepper.report;
    imex_peak size, misfit;
    IMEX_TRY(imex_fill(checker, check->z, imex_rough_value, checker, NULL));
    IMEX_TRY(multiply(check, 1, 0, check->z, check->y));
    IMEX_TRY(solve(checker, check->t, check->gamma, check->y));
    IMEX_TRY(measure(check, check->y, &size));
    if (size.size == 0 || isinf(size.size))
        return imex_fail(report, IMEX_CALLBACK_FAILED,
                         "the solver gives %g at %s%s, with t = %g and gamma = %g; it must replace "
                         "u by (M - gamma A)^-1 u",
                         size.a, imex_place_of(checker, size.index).text,
                         size.size == 0 ? " and everywhere else" : "", check->t, check->gamma);
    IMEX_TRY(multiply(check, 1, -check->gamma, check->y, check->z));
    IMEX_TRY(solve(checker, check->t, check->gamma, check->z));
    IMEX_TRY(imex_find_peak(checker, imex_distance, NULL, check->z, check->y, &misfit));
    if (misfit.size <= allowed_misfit(check, size.size))
        return IMEX_OK;
    return imex_fail(report, IMEX_CALLBACK_FAILED,
                     "the solver does not invert M - gamma A: given M y - gamma A y, it returns "
                     "%.9g at %s, where y is %.9g, with t = %g and gamma = %g; %s",
                     misfit.a, imex_place_of(checker, misfit.index).text, misfit.b, check->t,
                     check->gamma,
                     is_by_a_wall(checker, misfit.index)
                         ? "that is next to a wall, so the wall values may be missing, or the "
                           "boundary rows may differ"
                         : "give it the same coefficients and source as the product, at each t and "
                           "gamma");
}

/* A solver may be tuned to a fixed step, so no gamma is then larger than the run's. */
imex_status imex_check_linear_solver(imex_checker *checker, const imex_term *term) {
    (void)term;
    double *arrays[2];
    IMEX_TRY(imex_borrow_registers(checker, 2, arrays));
    solver_check check = {checker, arrays[0], arrays[1], .t = checker->t};
    IMEX_TRY(find_time_scale(&check));
    const double next = imex_next_gamma(checker), mild = 0.1 * check.time_scale;
    const bool is_fixed = next > 0 && !imex_is_adaptive(&checker->rk->control);
    const double gammas[] = {next > 0 ? next : 0.4 * mild, is_fixed ? fmin(mild, next / 2) : mild,
                             0};
    const double times[] = {checker->t,
                            checker->t + 0.83 * (next > 0 ? checker->dt : check.time_scale)};
    for (int when = 0; when < 2; when++)
        for (int k = 0; k < 2 + imex_has_mass(&checker->stepper.system); k++) {
            check.t = times[when];
            check.gamma = gammas[k];
            IMEX_TRY(check_source(&check));
            IMEX_TRY(check_inverse(&check));
        }
    return IMEX_OK;
}

static double in_own_units(const void *data, int64_t index, double a, double b) {
    const imex_checker *checker = data;
    return fabs(a - b) / checker->scales[index % checker->species];
}

static const double displacement = 1e-4;

static double displace(const void *data, int64_t index, double a, double b) {
    (void)data, (void)b;
    return a - a * displacement * imex_irregular(-2 - index);
}

/* Solves the stage equation whose solution is the trial state, from a guess near it. */
imex_status imex_check_newton_solver(imex_checker *checker, const imex_term *term) {
    (void)term;
    imex_stepper *stepper = &checker->stepper;
    const imex_jacobian_term *jacobian = &stepper->system.jacobian;
    const double t = checker->t;
    double *arrays[3], gamma = imex_next_gamma(checker);
    IMEX_TRY(imex_borrow_registers(checker, 3, arrays));
    double *y = arrays[0], *solution_f = arrays[1], *correction = arrays[2];
    imex_peak first = {0}, last = {.size = -1};
    IMEX_TRY(imex_update_walls(stepper, t));
    IMEX_TRY(imex_fill(checker, y, imex_trial_value, checker, checker->state));
    if (imex_agree(stepper->team, imex_evaluate_implicit(stepper, t, y, solution_f)) != IMEX_OK)
        return IMEX_RETRY;
    if (jacobian->evaluate)
        IMEX_TRY(imex_heed(checker, jacobian->evaluate(t, y, NULL, jacobian->user), "Jacobian", t));
    IMEX_TRY(imex_fill(checker, y, displace, NULL, y));
    for (int k = 0; k < NEWTON_ITERATIONS; k++) {
        if (imex_agree(stepper->team, imex_evaluate_implicit(stepper, t, y, correction)) != IMEX_OK)
            break; /* f refuses where the iteration has gone */
        if (gamma == 0) {
            IMEX_TRY(imex_find_peak(checker, in_own_units, checker, correction, solution_f, &last));
            gamma = isnormal(last.size) ? 0.03 * displacement / last.size : 1;
        }
        for (int64_t i = 0; i < checker->values; i++)
            correction[i] =
                imex_trial_value(checker, checker->first_value + i, checker->state[i], 0) - y[i] +
                gamma * (correction[i] - solution_f[i]);
        IMEX_TRY(solve(checker, t, gamma, correction));
        IMEX_TRY(imex_find_peak(checker, in_own_units, checker, correction, NULL, &last));
        if (k == 0)
            first = last;
        if (isinf(last.size) || last.size < 1e-4 * first.size)
            break;
        IMEX_TRY(imex_add_register(stepper, y, y, 1, correction));
    }
    if (last.size < first.size || (first.size == 0 && checker->perturbation == 0))
        return IMEX_OK;
    return imex_fail(
        stepper->report, IMEX_CALLBACK_FAILED,
        "the solver does not make Newton's iteration contract: with gamma = %g, a first "
        "correction of %g leads to one of %g at %s; it must be nearer to (I - gamma "
        "J)^-1, or the step shorter",
        gamma, first.a, last.a, imex_place_of(checker, last.index).text);
}
