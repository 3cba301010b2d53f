/* The setters that decide how steps are sized. */
#include "host/interface/arguments.h"

imex_status imex_set_step(imex_integrator *rk, double dt) {
    IMEX_REQUIRE(rk, isfinite(dt) && dt > 0, "dt is %g; it must be positive and finite", dt);
    rk->control.dt = rk->progress.next_dt = dt;
    rk->progress.history.count = 0;
    return IMEX_OK;
}

imex_status imex_set_tolerances(imex_integrator *rk, double rtol, double atol) {
    IMEX_REQUIRE(rk, isfinite(rtol) && rtol >= 0 && isfinite(atol) && atol >= 0,
                 "rtol is %g and atol %g; each must be finite, and positive or 0", rtol, atol);
    if ((rtol > 0 || atol > 0) != imex_is_adaptive(&rk->control))
        IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->control.tolerance.relative = rk->stepper.tolerance.relative = rtol;
    rk->control.tolerance.absolute = rk->stepper.tolerance.absolute = atol;
    return IMEX_OK;
}

imex_status imex_set_norm(imex_integrator *rk, imex_norm norm) {
    IMEX_REQUIRE(rk, norm == IMEX_RMS_NORM || norm == IMEX_MAXIMUM_NORM,
                 "norm is %d; it must be IMEX_RMS_NORM or IMEX_MAXIMUM_NORM", (int)norm);
    rk->control.norm = norm;
    return IMEX_OK;
}

const char *imex_controller_name(int index) {
    const imex_controller *controller = imex_builtin_controller(index);
    return controller ? controller->name : NULL;
}

imex_status imex_set_controller(imex_integrator *rk, const char *name) {
    IMEX_REQUIRE(rk, name, "name is NULL");
    int index = 0;
    IMEX_TRY(imex_look_up(&rk->report, "controller", name, imex_controller_name, &index));
    rk->control.controller = imex_builtin_controller(index);
    return IMEX_OK;
}

imex_status imex_set_rejection(imex_integrator *rk, int rejects) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->control.rejects = rejects != 0;
    return IMEX_OK;
}

imex_status imex_set_step_limits(imex_integrator *rk, double smallest, double largest) {
    IMEX_REQUIRE(
        rk, isfinite(smallest) && smallest >= 0 && largest > 0 && largest >= smallest,
        "the smallest step is %g and the largest %g; they must satisfy 0 <= smallest <= largest",
        smallest, largest);
    rk->control.smallest = smallest;
    rk->control.largest = largest;
    return IMEX_OK;
}

imex_status imex_set_step_cap(imex_integrator *rk, int64_t attempts) {
    IMEX_REQUIRE(rk, attempts >= 0, "attempts is %lld; it must be positive, or 0 for no cap",
                 (long long)attempts);
    rk->control.cap = attempts;
    return IMEX_OK;
}

imex_status imex_set_stability_hook(imex_integrator *rk, imex_stability_fn *limit, void *user) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    rk->control.stability = limit;
    rk->control.stability_user = user;
    return IMEX_OK;
}

imex_status imex_set_hook(imex_integrator *rk, imex_hook_fn *hook, void *user) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    rk->hook = hook;
    rk->hook_user = user;
    return IMEX_OK;
}
