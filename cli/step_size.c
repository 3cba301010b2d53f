#include "cli/step_size.h"

#include "cli/species.h"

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
    const imex_norm norm = given->norm && given->norm[0] == 'm' ? IMEX_MAXIMUM_NORM : IMEX_RMS_NORM;
    CHECK(check_library(job->rk, job->family->set_tolerances(job, norm, rtol, atol)));
    if (job->family->species)
        CHECK(set_species_options(job, job->family->species(job)));
    CHECK(check_library(job->rk, imex_set_rejection(rk, !given->no_reject)));
    CHECK(check_library(job->rk, imex_set_norm(rk, norm)));
    return given->controller ? check_library(job->rk, imex_set_controller(rk, given->controller))
                             : 0;
}

static int refuse_idle_options(const options *given, bool has_tolerance, double cfl) {
    const char *idle = given->norm           ? "norm"
                       : given->controller   ? "controller"
                       : given->no_reject    ? "no-reject"
                       : given->species_atol ? "species-atol"
                       : given->nonnegative  ? "nonnegative"
                                             : NULL;
    if (idle && !has_tolerance)
        return complain(EXIT_WRONG_CALL, "--%s applies only with --rtol or --atol", idle);
    if ((given->dt_min != UNSET || given->dt_max != UNSET) && !has_tolerance && cfl == UNSET)
        return complain(EXIT_WRONG_CALL,
                        "--dt-min and --dt-max apply only with a tolerance or --cfl");
    return 0;
}

int choose_steps(run *job) {
    options *given = &job->given;
    imex_integrator *rk = job->rk;
    const bool has_tolerance = given->rtol != UNSET || given->atol != UNSET;
    const bool is_free = !has_tolerance && given->dt == UNSET;
    const double cfl =
        given->cfl == UNSET && is_free && job->default_cfl > 0 ? job->default_cfl : given->cfl;
    CHECK(refuse_idle_options(given, has_tolerance, cfl));
    job->steps_are_fixed = !has_tolerance && cfl == UNSET;
    if (job->steps_are_fixed && given->dt == UNSET)
        given->dt = job->default_step;
    if (job->steps_are_fixed && given->steps == UNSET && given->t_end / given->dt > 0x1p50)
        return complain(EXIT_WRONG_CALL, "--t-end %g is more than 2^50 steps of --dt %g",
                        given->t_end, given->dt);

    if (has_tolerance)
        CHECK(control_error(job));
    if (given->dt != UNSET)
        CHECK(check_library(job->rk, imex_set_step(rk, given->dt)));
    if (cfl != UNSET)
        CHECK(check_library(job->rk, job->family->set_cfl(job, cfl)));
    /* Under a CFL number alone, a weak field would allow any step. */
    const double longest = given->dt_max != UNSET ? given->dt_max
                           : is_free              ? 10 * job->default_step
                                                  : INFINITY;
    return check_library(job->rk, imex_set_step_limits(rk, fmax(given->dt_min, 0), longest));
}
