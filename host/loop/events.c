/* A root is found by taking the step again at other lengths, so the state there is a step's own
 * result. Dense output would be cheaper, but on a stiff solution it can be wrong in every digit.
 *
 * The run stops just past the root, and the user may then turn it back, as at a bounce. So a
 * function that has been reported counts as zero while it stays in a narrow band. One that is zero
 * has no sign yet: it takes that with which it leaves. An edit's round-off may leave it further
 * past the root, and is allowed for; an edit that puts it back before the root arms it again. */
#include "host/loop/events.h"

#include "host/registers/passes.h"
#include "host/routes/dense_output.h"

#include <string.h>

enum { MOST_ROOT_STEPS = 200, CLEAN_ROOT_STEPS = 12 };

typedef struct {
    double t, values[IMEX_MAX_EVENTS];
} sample;

static imex_status evaluate(imex_integrator *rk, double t, const imex_value *u, double *values) {
    const imex_events *events = &rk->events;
    IMEX_TRY_CALLBACK(&rk->stepper, "event", t, events->evaluate(t, u, values, events->user));
    imex_add_up(rk->stepper.team, values, events->count);
    IMEX_TRY(imex_agree_on_largest(rk->stepper.team, IMEX_OK, values, events->count));
    for (int k = 0; k < events->count; k++)
        if (!isfinite(values[k]))
            return imex_fail(&rk->report, IMEX_CALLBACK_FAILED,
                             "event function %d is %g at t = %.15g", k, values[k], t);
    return IMEX_OK;
}

static bool is_zero(const imex_events *events, int k, double value) {
    return fabs(value) <= events->roots.bands[k];
}

imex_status imex_arm_events(imex_integrator *rk) {
    imex_events *events = &rk->events;
    if (!events->evaluate)
        return IMEX_OK;
    IMEX_TRY(evaluate(rk, rk->progress.clock.now, imex_state(rk), events->at_start));
    imex_roots *roots = &events->roots;
    for (int k = 0; k < events->count; k++) {
        const double size = fabs(events->at_start[k]), band = roots->bands[k];
        const bool has_room = roots->t == rk->progress.clock.now &&
                              (roots->are_rough || roots->rooms[k] * events->at_start[k] > 0) &&
                              size <= fabs(roots->rooms[k]) * band;
        roots->bands[k] = size <= band ? band : has_room ? 2 * size : 0;
    }
    return IMEX_OK;
}

/* Takes the step again, to time t. */
static imex_status sample_at(imex_integrator *rk, double t, imex_trial *trial, sample *found) {
    imex_trial shorter = {.clock = rk->progress.clock};
    shorter.step = imex_land(&shorter.clock, t);
    shorter.step.number = trial->step.number;
    IMEX_TRY(imex_retake_step(rk, &shorter, trial));
    *found = (sample){t};
    return evaluate(rk, t, imex_state(rk), found->values);
}

/* Whether a root of function k counts, if it comes from a value of this sign. */
static bool counts_from(const imex_events *events, int k, double value) {
    return (int)events->directions[k] * value <= 0;
}

static bool is_watched(const imex_events *events, int k) {
    return !is_zero(events, k, events->at_start[k]) && counts_from(events, k, events->at_start[k]);
}

static bool has_crossed(const imex_events *events, int k, const sample *at) {
    return is_watched(events, k) &&
           (at->values[k] == 0 || (at->values[k] > 0) != (events->at_start[k] > 0));
}

static bool any_has_crossed(const imex_events *events, const sample *at) {
    for (int k = 0; k < events->count; k++)
        if (has_crossed(events, k, at))
            return true;
    return false;
}

/* Times this close together are one. */
static double resolution(double start, double t) {
    return 2 * DBL_EPSILON * (fabs(start) + fabs(t));
}

/* The functions that began the step at zero, and may have left it and come back. If one ends at
 * zero too, it is most likely idle, so the dense output is asked before any step is spent on it. */
static imex_status list_leaving(imex_integrator *rk, imex_interval step, const sample *end,
                                unsigned *leaving) {
    const imex_events *events = &rk->events;
    sample middle = *end;
    for (int k = 0; k < events->count; k++) {
        if (!is_zero(events, k, events->at_start[k]))
            continue;
        const bool ends_at_zero = is_zero(events, k, end->values[k]);
        if (ends_at_zero && middle.t == end->t) {
            imex_value *scratch = rk->stepper.registers[IMEX_Y];
            middle.t = step.t + step.dt / 2;
            IMEX_TRY(imex_evaluate_dense(&rk->stepper, step, rk->stepper.clips, middle.t, scratch));
            IMEX_TRY(evaluate(rk, middle.t, scratch, middle.values));
        }
        if (ends_at_zero ? !is_zero(events, k, middle.values[k])
                         : counts_from(events, k, -end->values[k]))
            *leaving |= 1U << k;
    }
    return IMEX_OK;
}

/* Tries ever shorter steps, each a quarter of the one before, until each function that began at
 * zero has shown the other sign, or is seen to leave in a straight line. The step is cut where one
 * has the other sign; the next step then finds its root as any other. */
static imex_status cut_at_excursion(imex_integrator *rk, imex_trial *trial, sample *end) {
    const imex_events *events = &rk->events;
    const imex_trial whole = *trial;
    const double start = whole.step.t;
    unsigned leaving = 0;
    IMEX_TRY(list_leaving(rk, whole.step, end, &leaving));
    sample longer = *end, shorter, cut = *end;
    for (; leaving && longer.t - start > 16 * resolution(start, end->t); longer = shorter) {
        IMEX_TRY(sample_at(rk, start + (longer.t - start) / 4, trial, &shorter));
        for (int k = 0; k < events->count; k++) {
            const double now = shorter.values[k], last = end->values[k],
                         first = events->at_start[k];
            const bool is_lost = is_zero(events, k, now) || fabs(now) <= 1e-12 * fabs(last),
                       has_turned =
                           !is_lost && (is_zero(events, k, last) || (now > 0) != (last > 0));
            if (leaving >> k & 1 && has_turned)
                cut = shorter;
            if (is_lost || has_turned || fabs(now - first) >= 0.22 * fabs(longer.values[k] - first))
                leaving &= ~(1U << k);
        }
    }
    if (trial->step.t_next == cut.t) {
        *end = cut;
        return IMEX_OK;
    }
    if (cut.t < end->t)
        return sample_at(rk, cut.t, trial, end);
    IMEX_TRY(imex_retake_step(rk, &whole, trial));
    return evaluate(rk, end->t, imex_state(rk), end->values);
}

/* Where the line through two samples first puts a root of a function that has crossed by `after`.
 */
static double secant_root(const imex_events *events, const sample *older, const sample *newer,
                          const sample *after) {
    double first = INFINITY;
    for (int k = 0; k < events->count; k++)
        if (has_crossed(events, k, after) && older->values[k] != newer->values[k])
            first = fmin(first,
                         newer->t + (older->t - newer->t) *
                                        (newer->values[k] / (newer->values[k] - older->values[k])));
    return first;
}

/* Leaves the state at `after`. A step that is taken back through its dense output starts again a
 * rounding away, and may then fall short of the root; so it is lengthened until it does not. */
static imex_status go_past_root(imex_integrator *rk, imex_trial *trial, double gap, double t_end,
                                sample *after) {
    if (trial->step.t_next != after->t)
        IMEX_TRY(sample_at(rk, after->t, trial, after));
    while (!any_has_crossed(&rk->events, after) && after->t < t_end) {
        IMEX_TRY(sample_at(rk, fmin(after->t + gap, t_end), trial, after));
        gap *= 4;
    }
    return IMEX_OK;
}

/* Narrows the bracket by secants, or by halves where they gain too little, as Brent does. It ends
 * sooner where round-off in the functions keeps the secants from closing in. */
static imex_status narrow(imex_integrator *rk, imex_trial *trial, sample *before, sample *after) {
    const imex_events *events = &rk->events;
    const imex_clock *clock = &rk->progress.clock;
    before->t = clock->now - fmin(imex_lead(clock, clock->now), 0);
    memcpy(before->values, events->at_start, sizeof before->values);
    const double t_end = after->t;
    sample older = *before, newer = *after;
    double moves[2] = {INFINITY,
                       INFINITY}; /* the two latest moves of the estimate, the earlier first */
    for (int k = 0; k < MOST_ROOT_STEPS; k++) {
        const double enough = fmax(resolution(clock->now, after->t),
                                   k < CLEAN_ROOT_STEPS ? 0 : 1e-12 * (after->t - clock->now));
        if (after->t - before->t <= enough)
            break;
        const double secant = secant_root(events, &older, &newer, after);
        double t = fmin(fmax(secant, before->t + enough / 2), after->t - enough / 2);
        if (!(fabs(t - secant) <= enough && fabs(t - newer.t) < moves[0] / 2))
            t = before->t + (after->t - before->t) / 2;
        moves[0] = moves[1];
        moves[1] = fabs(t - newer.t);
        older = newer;
        IMEX_TRY(sample_at(rk, t, trial, &newer));
        *(any_has_crossed(events, &newer) ? after : before) = newer;
    }
    return go_past_root(rk, trial, resolution(clock->now, t_end), t_end, after);
}

/* A root that is only round-off later is reached too. A function's change across the last bracket
 * shows its own round-off; one that jumps is left with no band. */
static void note_roots(imex_events *events, double start, const sample *before, const sample *root,
                       const sample *end) {
    const double blur = 1e-12 + 4 * resolution(start, root->t) / (end->t - start);
    events->roots.t = root->t;
    events->roots.are_rough = false;
    memset(events->roots.rooms, 0, sizeof events->roots.rooms);
    for (int k = 0; k < events->count; k++) {
        const double left = fabs(root->values[k]), first = events->at_start[k],
                     near = blur * fabs(first - end->values[k]),
                     change = fmax(left, fabs(root->values[k] - before->values[k])),
                     no_jump = near + 0.01 * fmax(fabs(first), fabs(end->values[k]));
        if (!has_crossed(events, k, root) && !(is_watched(events, k) && left <= near))
            continue;
        events->roots.unreported |= 1U << k;
        events->roots.rooms[k] = copysign(fmin(IMEX_EDIT_ROOM, 1e-4 / blur), -first);
        if (left <= no_jump)
            events->roots.bands[k] = 4 * (change <= no_jump ? change : left) + near;
    }
}

imex_status imex_stop_at_root(imex_integrator *rk, imex_trial *trial) {
    imex_events *events = &rk->events;
    if (!events->evaluate)
        return IMEX_OK;
    sample end = {trial->step.t_next};
    IMEX_TRY(evaluate(rk, end.t, imex_state(rk), end.values));
    IMEX_TRY(cut_at_excursion(rk, trial, &end));
    sample before = end, root = end;
    if (any_has_crossed(events, &end))
        IMEX_TRY(narrow(rk, trial, &before, &root));
    IMEX_TRY(imex_check_retaken_step(rk, trial));
    if (any_has_crossed(events, &root))
        note_roots(events, trial->step.t, &before, &root, &end);
    return IMEX_OK;
}

imex_status imex_report_event(imex_integrator *rk) {
    imex_roots *roots = &rk->events.roots;
    if (roots->unreported == 0)
        return IMEX_OK;
    rk->events.last = __builtin_ctz(roots->unreported);
    roots->unreported &= roots->unreported - 1;
    return imex_fail(&rk->report, IMEX_EVENT, "event %d happened at t = %.15g", rk->events.last,
                     rk->progress.clock.now);
}
