/* The solution within the last step, and the events found on it. */
#include "host/integrator.h"

enum { MOST_ROOT_STEPS = 200 };

imex_status imex_set_dense_output(imex_integrator *rk, int wanted) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->dense.wanted = wanted != 0;
    return IMEX_OK;
}

imex_status imex_set_events(imex_integrator *rk, int count, imex_event_fn *events, void *user) {
    IMEX_REQUIRE(rk, count >= 0 && count <= IMEX_MAX_EVENTS && (count > 0) == (events != NULL),
                 "count is %d; it must be from 1 to %d with a callback, and 0 with NULL", count,
                 IMEX_MAX_EVENTS);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->dense.event_count = count;
    rk->dense.events = events;
    rk->dense.event_user = user;
    return IMEX_OK;
}

imex_status imex_interpolate(imex_integrator *rk, double t, double *out) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    IMEX_TRY(imex_agree(
        imex_team_of(rk),
        out && out != imex_state(rk)
            ? IMEX_OK
            : imex_fail(
                  &rk->report, IMEX_BAD_ARGUMENT,
                  "imex_interpolate: out is NULL or the state; it must be an array of its own")));
    IMEX_REQUIRE(rk, rk->dense.wanted || rk->dense.events,
                 "call imex_set_dense_output before imex_start");
    const imex_interval step = rk->dense.step;
    IMEX_REQUIRE(rk, rk->phase != IMEX_UNSTARTED && rk->phase != IMEX_SPOILT && step.dt > 0,
                 "no step has just been taken");
    const double now = rk->progress.clock.now,
                 slack = imex_slack(&rk->progress.clock, now, step.dt);
    IMEX_REQUIRE(rk, t >= step.t - slack && t <= now + slack,
                 "t is %.17g, outside the last step, from %.17g to %.17g", t, step.t, now);
    return imex_evaluate_dense(&rk->stepper, step, now, t, out);
}

static imex_status evaluate_events(imex_integrator *rk, double t, const double *u, double *values) {
    const imex_dense *dense = &rk->dense;
    IMEX_TRY_CALLBACK(&rk->stepper, "event", t, dense->events(t, u, values, dense->event_user));
    imex_add_up(rk->stepper.team, values, dense->event_count);
    IMEX_TRY(imex_agree_on_largest(rk->stepper.team, IMEX_OK, values, dense->event_count));
    for (int k = 0; k < dense->event_count; k++)
        if (!isfinite(values[k]))
            return imex_fail(&rk->report, IMEX_CALLBACK_FAILED,
                             "event function %d is %g at t = %.15g", k, values[k], t);
    return IMEX_OK;
}

/* They are found anew before each step, since the user may have edited the state. */
imex_status imex_arm_events(imex_integrator *rk) {
    return rk->dense.events ? evaluate_events(rk, rk->progress.clock.now, imex_state(rk),
                                              rk->dense.values_before)
                            : IMEX_OK;
}

typedef struct {
    double t, values[IMEX_MAX_EVENTS];
} sample;

/* The event whose chord between the samples crosses zero first, and where; -1 if none has. A
 * function that began the step at zero, as one just reported may, is passed over. */
static int first_crossing(const imex_dense *dense, const sample *before, const sample *after,
                          double *fraction) {
    int first = -1;
    for (int k = 0; k < dense->event_count; k++) {
        const double start = dense->values_before[k], end = after->values[k];
        if (start == 0 || (end != 0 && (start > 0) == (end > 0)))
            continue;
        const double crossing = before->values[k] / (before->values[k] - end);
        if (first < 0 || crossing < *fraction) {
            first = k;
            *fraction = crossing;
        }
    }
    return first;
}

/* Narrows the bracket by chords, and by halves where the last chord gained little. */
static imex_status narrow(imex_integrator *rk, sample *before, sample *after) {
    const imex_interval step = rk->dense.step;
    const double enough = 4 * DBL_EPSILON * (fabs(step.t) + fabs(step.t_next));
    double *scratch = rk->stepper.registers[IMEX_Y], fraction = 0, last_width = INFINITY;
    for (int k = 0; k < MOST_ROOT_STEPS && after->t - before->t > enough; k++) {
        const double width = after->t - before->t;
        first_crossing(&rk->dense, before, after, &fraction);
        const double offset = (width > last_width / 2 ? 0.5 : fraction) * width;
        sample middle = {before->t + fmin(fmax(offset, enough / 2), width - enough / 2)};
        IMEX_TRY(imex_evaluate_dense(&rk->stepper, step, step.t_next, middle.t, scratch));
        IMEX_TRY(evaluate_events(rk, middle.t, scratch, middle.values));
        *(first_crossing(&rk->dense, before, &middle, &fraction) >= 0 ? after : before) = middle;
        last_width = width;
    }
    return IMEX_OK;
}

imex_status imex_find_events(imex_integrator *rk) {
    imex_dense *dense = &rk->dense;
    if (!dense->events)
        return IMEX_OK;
    sample before = {dense->step.t}, after = {dense->step.t_next};
    double fraction = 0, *scratch = rk->stepper.registers[IMEX_Y];
    for (int k = 0; k < dense->event_count; k++)
        before.values[k] = dense->values_before[k];
    IMEX_TRY(evaluate_events(rk, after.t, imex_state(rk), after.values));
    if (first_crossing(dense, &before, &after, &fraction) < 0)
        return IMEX_OK;
    IMEX_TRY(narrow(rk, &before, &after));
    if (after.t < dense->step.t_next) {
        IMEX_TRY(
            imex_evaluate_dense(&rk->stepper, dense->step, dense->step.t_next, after.t, scratch));
        IMEX_TRY(
            imex_spoil_on_failure(rk, imex_copy_register(&rk->stepper, imex_state(rk), scratch)));
        rk->progress.clock = imex_clock_at(after.t);
    }
    dense->last_event = first_crossing(dense, &before, &after, &fraction);
    return imex_fail(&rk->report, IMEX_EVENT, "event %d happened at t = %.15g", dense->last_event,
                     after.t);
}
