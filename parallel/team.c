#include "parallel/team.h"

#include <math.h>
#include <stddef.h>

imex_status imex_defer(imex_team *team, imex_status status) {
    if (!team)
        return status;
    if (imex_has_deferred(team))
        return IMEX_OK;
    if (status == IMEX_OK)
        team->successes++;
    else
        team->deferred = (imex_failure){status, *team->report};
    return IMEX_OK;
}

/* Later failures may only be the echo of an earlier one's stale values. */
static double urgency_of(const imex_team *team) {
    const imex_ranks *ranks = &team->ranks;
    return imex_has_deferred(team) ? -(double)(team->successes * ranks->count + ranks->own)
                                   : -INFINITY;
}

/* The message names a rank, unless the `latest` to fail did so at the same point. */
static imex_status hear_failure(imex_team *team, double urgency, double latest) {
    const imex_ranks *ranks = &team->ranks;
    const int rank = (int)((int64_t)-urgency % ranks->count);
    imex_failure failure = team->deferred;
    team->deferred.status = IMEX_OK;
    ranks->broadcast(ranks->context, rank, &failure, sizeof failure);
    if (latest * ranks->count <= -urgency)
        return imex_fail(team->report, failure.status, "%s", failure.report.message);
    return imex_fail(team->report, failure.status, "on rank %d, %s", rank, failure.report.message);
}

imex_status imex_agree_on_largest(imex_team *team, imex_status status, double *values, int count) {
    if (!team)
        return status;
    imex_defer(team, status);
    /* MPI's maximum may drop a NaN, so each value has a flag for it. */
    double votes[2 + 2 * IMEX_MOST_AGREED] = {
        urgency_of(team), imex_has_deferred(team) ? (double)team->successes : INFINITY};
    for (int k = 0; k < count; k++) {
        votes[2 + 2 * k] = isnan(values[k]) ? 0 : values[k];
        votes[3 + 2 * k] = isnan(values[k]) ? 1 : 0;
    }
    team->ranks.reduce(team->ranks.context, IMEX_LARGEST, votes, 2 + 2 * count);
    for (int k = 0; k < count; k++)
        values[k] = votes[3 + 2 * k] > 0 ? NAN : votes[2 + 2 * k];
    team->successes = 0;
    return isinf(votes[0]) ? IMEX_OK : hear_failure(team, votes[0], votes[1]);
}

imex_status imex_agree(imex_team *team, imex_status status) {
    return imex_agree_on_largest(team, status, NULL, 0);
}

void imex_add_up(const imex_team *team, double *values, int count) {
    if (team)
        team->ranks.reduce(team->ranks.context, IMEX_SUM, values, count);
}

void imex_leave_team(imex_team *team) {
    if (team->ranks.release)
        team->ranks.release(team->ranks.context);
    *team = (imex_team){0};
}
