/* The ranks that share a grid, and how they come to one decision.
 *
 * A rank that fails in the middle of a step cannot leave, or its neighbours would wait for ever. It
 * defers the failure, skips its work but not its messages, and all ranks learn of it when they next
 * agree. Every function here takes a NULL team for a run on one rank. */
#ifndef IMEXRK_PARALLEL_TEAM_H
#define IMEXRK_PARALLEL_TEAM_H

#include "kernels/report.h"
#include "parallel/ranks.h"

typedef struct {
    imex_status status;
    imex_report report;
} imex_failure;

typedef struct {
    imex_ranks ranks;
    imex_report *report;
    int64_t first, count;  /* this rank's slices */
    int64_t total, fewest; /* slices on all ranks, and on the rank with fewest */

    imex_failure deferred;
    int64_t successes; /* operations that succeeded since the ranks last agreed */
} imex_team;

/* Returns IMEX_OK, and keeps any failure for the next agreement. */
imex_status imex_defer(imex_team *team, imex_status status);

static inline bool imex_has_deferred(const imex_team *team) {
    return team->deferred.status != IMEX_OK;
}

/* Returns the earliest failure of any rank, with its message. */
imex_status imex_agree(imex_team *team, imex_status status);

/* Agrees on the status, and replaces a few values by their largest over the ranks, or by NaN if any
 * is. */
enum { IMEX_MOST_AGREED = 2 * IMEX_MAX_EVENTS };

imex_status imex_agree_on_largest(imex_team *team, imex_status status, double *values, int count);

/* The next agreement must be on these sums too, as MPI need not round them alike on all ranks. */
void imex_add_up(const imex_team *team, double *values, int count);

/* Takes a team that has no ranks too. */
void imex_leave_team(imex_team *team);

#endif
