/* The calls that take steps. */
#include "host/loop/agreement.h"
#include "host/loop/events.h"
#include "host/loop/march.h"
#include "host/loop/own_gpu.h"
#include "kernels/traps.h"

static imex_status check_ready(imex_integrator *rk, const char *function) {
    static const char *const obstacles[] = {
        [IMEX_UNSTARTED] = "call imex_start first, and again after changing the set-up",
        [IMEX_READY] = NULL,
        [IMEX_STEPPING] = "not allowed from a callback",
        [IMEX_SPOILT] = "a failed step spoilt the state; refill it and call imex_start"};
    const char *obstacle = obstacles[rk->phase];
    return obstacle ? imex_fail(&rk->report, IMEX_BAD_ARGUMENT, "%s: %s", function, obstacle)
                    : IMEX_OK;
}

static imex_status step(imex_integrator *rk) {
    IMEX_TRY(imex_agree_on_march(rk, "imex_step", check_ready(rk, "imex_step"), INFINITY));
    IMEX_TRY(imex_report_event(rk));
    return imex_march(rk, INFINITY);
}

imex_status imex_step(imex_integrator *rk) {
    imex_status status = IMEX_BAD_ARGUMENT;
    if (rk)
        IMEX_WITHOUT_TRAPS(IMEX_ON_OWN_GPU(rk, status, step(rk)));
    return status;
}

/* An end time within a rounding of the state's own takes no step, nor one a little before it. */
static imex_status advance(imex_integrator *rk, double t_end) {
    const imex_status checked =
        isfinite(t_end) ? check_ready(rk, "imex_advance")
                        : imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                                    "imex_advance: t_end is %g; it must be finite", t_end);
    IMEX_TRY(imex_agree_on_march(rk, "imex_advance", checked, t_end));
    imex_clock *clock = &rk->progress.clock;
    const double lead = imex_lead(clock, t_end), dt = fmax(rk->progress.last_dt, rk->control.dt);
    if (t_end < clock->now && -lead > imex_slack(clock, t_end, dt))
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "imex_advance: t_end is %.17g, before the present time %.17g", t_end,
                         clock->now);
    IMEX_TRY(imex_report_event(rk));
    if (t_end <= clock->now || lead <= imex_rounding(clock, t_end, dt)) {
        clock->now = t_end;
        return imex_poll_device(rk, true);
    }
    const imex_status status = imex_march(rk, t_end);
    if (rk->phase == IMEX_READY)
        IMEX_TRY(imex_poll_device(rk, true));
    return status;
}

imex_status imex_advance(imex_integrator *rk, double t_end) {
    imex_status status = IMEX_BAD_ARGUMENT;
    if (rk)
        IMEX_WITHOUT_TRAPS(IMEX_ON_OWN_GPU(rk, status, advance(rk, t_end)));
    return status;
}
