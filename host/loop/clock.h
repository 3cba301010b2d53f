/* Keeps time so that the state has integrated all that the clock shows.
 *
 * The state stands at exactly origin + ticks dt. `now` is that time as the user sees it: rounded,
 * or replaced by an end time within a rounding or two. What it hides is never dropped, but made up
 * by the next step that changes its size or lands on an end time. */
#ifndef IMEXRK_HOST_LOOP_CLOCK_H
#define IMEXRK_HOST_LOOP_CLOCK_H

#include <imexrk/detail/formulas.h>

#include <float.h>
#include <math.h>

typedef struct {
    double now, origin, dt;
    int64_t ticks;
} imex_clock;

static inline imex_clock imex_clock_at(double t) {
    return (imex_clock){.now = t, .origin = t};
}

/* How far t lies ahead of the state. */
static inline double imex_lead(const imex_clock *clock, double t) {
    return fma(-(double)clock->ticks, clock->dt, t - clock->origin);
}

/* Times closer than this to t may differ from it by round-off alone, ours or that of a caller who
 * adds up output times. A step of dt is stretched by up to so much rather than leave a sliver. */
static inline double imex_slack(const imex_clock *clock, double t, double dt) {
    const double one_rounding = DBL_EPSILON * (fabs(clock->origin) + fabs(t));
    return fmin(fmax(4 * one_rounding, fmin(1e4 * one_rounding, 1e-8 * dt)), dt / 4);
}

/* The most by which `now` may be moved to t without a step. Far from time 0, even one rounding of t
 * can be much of a step of dt. */
static inline double imex_rounding(const imex_clock *clock, double t, double dt) {
    return fmin(2 * DBL_EPSILON * fmax(fabs(clock->origin), fabs(t)),
                fmax(1e-8 * dt, 2 * DBL_EPSILON * (t - clock->origin)));
}

/* Moves the clock to t, and returns the step that takes the state there. */
static inline imex_interval imex_land(imex_clock *clock, double t) {
    const imex_interval step = {clock->now, imex_lead(clock, t), t};
    *clock = imex_clock_at(t);
    return step;
}

/* Moves the clock on by dt, or to t_end if that comes first or within the slack. */
static inline imex_interval imex_tick(imex_clock *clock, double dt, double t_end) {
    const double t = clock->now;
    imex_clock next = *clock;
    if (dt != clock->dt)
        next = (imex_clock){.origin = t, .dt = dt - imex_lead(clock, t)};
    next.now = next.origin + (double)++next.ticks * next.dt;
    const double left = imex_lead(&next, t_end);
    if (next.now >= t_end || left <= imex_slack(&next, next.now, dt)) {
        if (isfinite(t_end) && !(fabs(left) <= imex_rounding(&next, t_end, dt)))
            return imex_land(clock, t_end);
        next.now = t_end;
    }
    *clock = next;
    return (imex_interval){t, dt, next.now};
}

#endif
