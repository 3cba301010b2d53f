#include "host/loop/march.h"

#include "host/loop/adaptive.h"
#include "host/loop/agreement.h"
#include "host/loop/dense.h"
#include "host/loop/doubts.h"
#include "host/loop/events.h"
#include "host/routes/route.h"
#include "kernels/traps.h"

imex_status imex_poll_device(imex_integrator *rk, bool wait) {
    const imex_device *device = rk->stepper.backend->device;
    if (!device || rk->stepper.team) /* ranks wait for each step's final check */
        return IMEX_OK;
    return imex_spoil_on_failure(rk, device->poll(rk->stepper.context, wait));
}

static imex_status find_longest_step(imex_integrator *rk, double *longest) {
    const imex_control *control = &rk->control;
    const double t = rk->progress.clock.now;
    double stable = INFINITY;
    if (control->stability) {
        int returned;
        IMEX_WITH_TRAPS(returned =
                            control->stability(t, imex_state(rk), rk->stepper.registers[IMEX_Y],
                                               &stable, control->stability_user));
        double negated = -stable;
        IMEX_TRY(imex_agree_on_largest(rk->stepper.team,
                                       imex_callback_status(&rk->report, returned, "stability", t),
                                       &negated, 1));
        stable = -negated;
    }
    if (!(stable > 0) || stable < control->smallest)
        return imex_fail(&rk->report, IMEX_STEP_TOO_SMALL,
                         "at t = %.15g the stable step is %g; it must be positive, and at least %g",
                         t, stable, control->smallest);
    *longest = fmin(stable, control->largest);
    return IMEX_OK;
}

static imex_status fixed_step(imex_integrator *rk, double longest, double t_end,
                              imex_trial *trial) {
    const double dt = rk->control.dt > 0 ? fmin(rk->control.dt, longest) : longest;
    if (!isfinite(dt))
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "there is no step size; call imex_set_step or imex_set_tolerances");
    IMEX_TRY(imex_plan_trial(rk, dt, t_end, trial));
    IMEX_TRY(imex_try_step(rk, trial));
    const imex_status status = imex_stop_at_root(rk, trial);
    if (status == IMEX_OK)
        return imex_poll_device(rk, false);
    IMEX_TRY(imex_take_back(rk, trial));
    return status;
}

/* What the events `found` comes before the hook's word. The hook may have changed any setting. */
static imex_status call_hook(imex_integrator *rk, imex_status found) {
    const double t = rk->progress.clock.now;
    double stops;
    IMEX_WITH_TRAPS(stops = rk->hook(t, imex_state(rk), rk->hook_user) != 0);
    IMEX_TRY(imex_agree_after_hook(rk, &stops));
    if (found != IMEX_OK || stops == 0)
        return found;
    return imex_fail(&rk->report, IMEX_STOPPED, "the hook stopped the run at t = %.15g", t);
}

static imex_status step_towards(imex_integrator *rk, double t_end) {
    imex_progress *progress = &rk->progress;
    imex_trial trial = {0};
    double longest = 0;
    IMEX_TRY(find_longest_step(rk, &longest));
    IMEX_TRY(imex_arm_events(rk));
    if (rk->stepper.route->leave_step)
        rk->stepper.route->leave_step(&rk->stepper, rk->dense.step);
    rk->dense.step.dt = 0;
    rk->stiff_has_run = rk->explicit_has_run = true;
    IMEX_TRY((imex_is_adaptive(&rk->control) ? imex_adaptive_step : fixed_step)(rk, longest, t_end,
                                                                                &trial));
    progress->clock = trial.clock;
    progress->steps++;
    progress->last_dt = trial.step.dt;
    rk->dense.step = trial.step;
    IMEX_TRY(imex_doubt_step(rk, &trial));
    IMEX_TRY(imex_note_state(rk));
    const imex_status found = imex_report_event(rk);
    return rk->hook ? call_hook(rk, found) : found;
}

imex_status imex_march(imex_integrator *rk, double t_end) {
    imex_status status;
    rk->phase = IMEX_STEPPING;
    rk->attempts_left = rk->control.cap > 0 ? rk->control.cap : INT64_MAX;
    do
        status = step_towards(rk, t_end);
    while (status == IMEX_OK && isfinite(t_end) && rk->progress.clock.now < t_end);
    if (rk->phase == IMEX_STEPPING)
        rk->phase = IMEX_READY;
    if (status != IMEX_RETRY)
        return status;
    imex_append(&rk->report, ", but only a step that saves its state can be taken back");
    return IMEX_CALLBACK_FAILED;
}
