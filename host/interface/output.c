/* The calls for results within a step: dense output and events. */
#include "host/interface/arguments.h"
#include "host/loop/agreement.h"
#include "host/loop/dense.h"
#include "host/loop/own_gpu.h"
#include "kernels/traps.h"

imex_status imex_set_events(imex_integrator *rk, int count, imex_event_fn *events, void *user) {
    IMEX_REQUIRE(rk, count >= 0 && count <= IMEX_MAX_EVENTS && (count > 0) == (events != NULL),
                 "count is %d; it must be from 1 to %d with a callback, and 0 with NULL", count,
                 IMEX_MAX_EVENTS);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    imex_events fresh = {count, events, user};
    if (count == rk->events.count && events == rk->events.evaluate)
        fresh.roots = rk->events.roots;
    rk->events = fresh;
    return IMEX_OK;
}

imex_status imex_set_event_direction(imex_integrator *rk, int event, imex_direction direction) {
    IMEX_REQUIRE(rk, event >= 0 && event < rk->events.count,
                 "event is %d, but imex_set_events has given %d, which count from 0", event,
                 rk->events.count);
    IMEX_REQUIRE(rk, direction >= IMEX_FALLING && direction <= IMEX_RISING,
                 "direction is %d; it must be IMEX_FALLING, IMEX_EITHER_WAY or IMEX_RISING",
                 (int)direction);
    rk->events.directions[event] = direction;
    return IMEX_OK;
}

imex_status imex_set_dense_output(imex_integrator *rk, int wanted) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->dense.wanted = wanted != 0;
    return IMEX_OK;
}

static imex_status check_request(imex_integrator *rk, double t, const double *out) {
    const imex_interval step = rk->dense.step;
    const char *obstacle =
        !out || out == imex_state(rk) ? "out is NULL or the state; it must be an array of its own"
        : !rk->dense.wanted && !rk->events.evaluate ? "call imex_set_dense_output before imex_start"
        : rk->phase == IMEX_UNSTARTED || rk->phase == IMEX_SPOILT || step.dt == 0
            ? "no step has just been taken"
            : NULL;
    if (obstacle)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT, "imex_interpolate: %s", obstacle);
    const double slack = imex_slack(&rk->progress.clock, step.t_next, step.dt);
    if (t >= step.t - slack && t <= fmax(step.t_next + slack, rk->progress.clock.now))
        return IMEX_OK;
    return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                     "imex_interpolate: t is %.17g, outside the last step, from %.17g to %.17g", t,
                     step.t, step.t_next);
}

imex_status imex_interpolate(imex_integrator *rk, double t, double *out) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    imex_status status;
    IMEX_WITHOUT_TRAPS(status = imex_agree_on_time(rk, __func__, check_request(rk, t, out), t));
    if (status == IMEX_OK)
        IMEX_WITHOUT_TRAPS(IMEX_ON_OWN_GPU(rk, status, imex_interpolate_step(rk, t, out)));
    return status;
}
