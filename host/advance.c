/* The step loop: keeps time, lands on the end time, and calls the hook. */
#include "host/integrator.h"

#include <float.h>
#include <math.h>

imex_status imex_set_step(imex_integrator *rk, double dt) {
    IMEX_REQUIRE(rk, isfinite(dt) && dt > 0, "dt is %g; it must be positive and finite", dt);
    if (dt != rk->dt)
        rk->clock = (imex_clock){.now = rk->clock.now, .origin = rk->clock.now};
    rk->dt = dt;
    return IMEX_OK;
}

imex_status imex_set_hook(imex_integrator *rk, imex_hook_fn *hook, void *user) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    rk->hook = hook;
    rk->hook_user = user;
    return IMEX_OK;
}

/* Times closer than this to t differ from it by round-off alone, ours or that of a caller who adds
 * up output times. */
static double slack(const imex_clock *clock, double t, double dt) {
    const double one_rounding = DBL_EPSILON * (fabs(clock->origin) + fabs(t));
    return fmin(fmax(4 * one_rounding, fmin(1e4 * one_rounding, 1e-8 * dt)), dt / 4);
}

/* Moves the clock on by dt, or to t_end if that comes first or within round-off. */
static imex_interval tick(imex_clock *clock, double dt, double t_end) {
    const double t = clock->now, t_next = clock->origin + (double)++clock->steps * dt;
    const double tolerance = slack(clock, t_next, dt);
    if (t_next > t_end + tolerance) {
        *clock = (imex_clock){.now = t_end, .origin = t_end};
        return (imex_interval){t, t_end - t, t_end};
    }
    clock->now = t_next < t_end - tolerance ? t_next : t_end;
    return (imex_interval){t, dt, clock->now};
}

static imex_status spoil_on_failure(imex_integrator *rk, imex_status status) {
    if (status != IMEX_OK)
        rk->phase = IMEX_SPOILT;
    return status;
}

/* A device may report a failure some steps after it happened. */
static imex_status poll_device(imex_integrator *rk, bool wait) {
    const imex_device *device = rk->stepper.backend->device;
    return device ? spoil_on_failure(rk, device->poll(rk->stepper.context, wait)) : IMEX_OK;
}

static imex_status step_towards(imex_integrator *rk, double t_end) {
    imex_clock clock = rk->clock;
    imex_interval step = tick(&clock, rk->dt, t_end);
    step.number = rk->steps + 1;
    if (!(step.t_next > step.t) || !isfinite(step.t_next))
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "a step of %g from t = %.15g cannot be represented", step.dt, step.t);
    IMEX_TRY(imex_prepare_step(&rk->stepper, step.dt));
    IMEX_TRY(spoil_on_failure(rk, imex_take_step(&rk->stepper, step)));
    IMEX_TRY(poll_device(rk, false));
    rk->clock = clock;
    rk->steps++;
    if (rk->hook && rk->hook(clock.now, rk->stepper.registers[IMEX_X], rk->hook_user) != 0)
        return imex_fail(&rk->report, IMEX_STOPPED, "the hook stopped the run at t = %.15g",
                         clock.now);
    return IMEX_OK;
}

static imex_status check_ready(imex_integrator *rk, const char *function) {
    static const char *const obstacles[] = {
        [IMEX_UNSTARTED] = "call imex_start first, and again after changing the set-up",
        [IMEX_READY] = NULL,
        [IMEX_STEPPING] = "not allowed from a callback",
        [IMEX_SPOILT] = "a failed step spoilt the state; refill it and call imex_start"};
    const char *obstacle = obstacles[rk->phase];
    if (!obstacle && rk->dt == 0)
        obstacle = "there is no step size; call imex_set_step";
    return obstacle ? imex_fail(&rk->report, IMEX_BAD_ARGUMENT, "%s: %s", function, obstacle)
                    : IMEX_OK;
}

/* Steps until t_end, or just once if that is infinite. */
static imex_status march(imex_integrator *rk, double t_end) {
    imex_status status;
    rk->phase = IMEX_STEPPING;
    do
        status = step_towards(rk, t_end);
    while (status == IMEX_OK && isfinite(t_end) && rk->clock.now < t_end);
    if (rk->phase == IMEX_STEPPING)
        rk->phase = IMEX_READY;
    return status;
}

imex_status imex_step(imex_integrator *rk) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    IMEX_TRY(check_ready(rk, __func__));
    return march(rk, INFINITY);
}

imex_status imex_advance(imex_integrator *rk, double t_end) {
    IMEX_REQUIRE(rk, isfinite(t_end), "t_end is %g; it must be finite", t_end);
    IMEX_TRY(check_ready(rk, __func__));
    if (fabs(t_end - rk->clock.now) <= slack(&rk->clock, t_end, rk->dt)) {
        rk->clock.now = t_end;
        return poll_device(rk, true);
    }
    IMEX_REQUIRE(rk, t_end > rk->clock.now, "t_end is %.17g, before the present time %.17g", t_end,
                 rk->clock.now);
    const imex_status status = march(rk, t_end);
    if (rk->phase == IMEX_READY)
        IMEX_TRY(poll_device(rk, true));
    return status;
}
