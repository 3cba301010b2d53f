/* Keeps time. While dt stays the same, time is origin + ticks dt, not a running sum, so that
 * round-off does not gather. */
#ifndef IMEXRK_HOST_CLOCK_H
#define IMEXRK_HOST_CLOCK_H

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

/* Times closer than this to t differ from it by round-off alone, ours or that of a caller who adds
 * up output times. */
static inline double imex_slack(const imex_clock *clock, double t, double dt) {
    const double one_rounding = DBL_EPSILON * (fabs(clock->origin) + fabs(t));
    return fmin(fmax(4 * one_rounding, fmin(1e4 * one_rounding, 1e-8 * dt)), dt / 4);
}

/* Moves the clock on by dt, or to t_end if that comes first or within round-off. */
static inline imex_interval imex_tick(imex_clock *clock, double dt, double t_end) {
    const double t = clock->now;
    if (dt != clock->dt)
        *clock = (imex_clock){.now = t, .origin = t, .dt = dt};
    const double t_next = clock->origin + (double)++clock->ticks * dt;
    const double slack = imex_slack(clock, fmin(t_next, t_end), dt);
    if (t_next > t_end + slack) {
        *clock = imex_clock_at(t_end);
        return (imex_interval){t, t_end - t, t_end};
    }
    clock->now = t_next < t_end - slack ? t_next : t_end;
    return (imex_interval){t, dt, clock->now};
}

#endif
