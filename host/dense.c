#include "host/dense.h"

#include "host/components.h"

imex_status imex_set_dense_output(imex_integrator *rk, int wanted) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->dense.wanted = wanted != 0;
    return IMEX_OK;
}

static imex_status take_fingerprint(imex_integrator *rk, double *print) {
    return rk->stepper.backend->fingerprint(rk->stepper.context, imex_state(rk), print);
}

imex_status imex_note_state(imex_integrator *rk) {
    if (!rk->dense.wanted && !rk->events.evaluate)
        return IMEX_OK;
    return imex_agree(rk->stepper.team, take_fingerprint(rk, &rk->dense.fingerprint));
}

/* The dense registers hold changes, which are added to one end of the step. That is the state,
 * unless it has been edited or clipped. */
static imex_status interpolate(imex_integrator *rk, double t, double *out) {
    imex_stepper *stepper = &rk->stepper;
    double print = 0, deepest = 0;
    const imex_status status = take_fingerprint(rk, &print);
    double is_edited = print != rk->dense.fingerprint;
    IMEX_TRY(imex_agree_on_largest(stepper->team, status, &is_edited, 1));
    if (is_edited > 0 && !stepper->saved)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "imex_interpolate: the state has been edited since the step, and the "
                         "step's own result is lost; interpolate first");
    IMEX_TRY(imex_evaluate_dense(stepper, rk->dense.step, is_edited > 0 || stepper->clips, t, out));
    return imex_clip(rk, out, &deepest);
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
        IMEX_WITHOUT_TRAPS(status = interpolate(rk, t, out));
    return status;
}
