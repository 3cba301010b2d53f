/* The options that size the steps: fixed, by a CFL number, or by a tolerance. */
#include "cli/cli.h"

#include <math.h>
#include <stddef.h>

static int control_error(run *job) {
    const options *given = &job->given;
    imex_integrator *rk = job->rk;
    const double rtol = given->rtol == UNSET ? given->atol : given->rtol;
    const double atol = given->atol == UNSET ? given->rtol : given->atol;
    if (rtol < 1e-15 && atol < 1e-300)
        return complain(EXIT_WRONG_CALL, "--rtol is %g and --atol %g, which no step can meet", rtol,
                        atol);
    CHECK(check_library(job, model_set_tolerances(&job->problem, rk, rtol, atol)));
    CHECK(check_library(job, imex_set_rejection(rk, !given->no_reject)));
    if (given->norm && given->norm[0] == 'm')
        CHECK(check_library(job, imex_set_norm(rk, IMEX_MAXIMUM_NORM)));
    return given->controller ? check_library(job, imex_set_controller(rk, given->controller)) : 0;
}

static int refuse_idle_options(const options *given, bool has_tolerance) {
    const char *idle = given->norm         ? "norm"
                       : given->controller ? "controller"
                       : given->no_reject  ? "no-reject"
                                           : NULL;
    if (idle && !has_tolerance)
        return complain(EXIT_WRONG_CALL, "--%s applies only with --rtol or --atol", idle);
    if ((given->dt_min != UNSET || given->dt_max != UNSET) && !has_tolerance && given->cfl == UNSET)
        return complain(EXIT_WRONG_CALL,
                        "--dt-min and --dt-max apply only with a tolerance or --cfl");
    return 0;
}

int choose_steps(run *job) {
    options *given = &job->given;
    model *m = &job->problem;
    imex_integrator *rk = job->rk;
    const bool has_tolerance = given->rtol != UNSET || given->atol != UNSET;
    CHECK(refuse_idle_options(given, has_tolerance));
    job->steps_are_fixed = !has_tolerance && given->cfl == UNSET;
    if (job->steps_are_fixed && given->dt == UNSET)
        given->dt = m->problem->default_step(m);
    if (job->steps_are_fixed && given->steps == UNSET && given->t_end / given->dt > 0x1p50)
        return complain(EXIT_WRONG_CALL, "--t-end %g is more than 2^50 steps of --dt %g",
                        given->t_end, given->dt);
    /* A weak field alone would allow any step. */
    if (!has_tolerance && given->dt == UNSET && given->dt_max == UNSET)
        given->dt_max = 10 * m->problem->default_step(m);

    if (has_tolerance)
        CHECK(control_error(job));
    if (given->dt != UNSET)
        CHECK(check_library(job, imex_set_step(rk, given->dt)));
    if (given->cfl != UNSET) {
        m->cfl = given->cfl;
        CHECK(check_library(job, imex_set_stability_hook(rk, model_limit_step, m)));
    }

    return check_library(job,
                         imex_set_step_limits(rk, fmax(given->dt_min, 0),
                                              given->dt_max == UNSET ? INFINITY : given->dt_max));
}
