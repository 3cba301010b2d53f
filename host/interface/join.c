/* What our other libraries ask of an integrator: to join ranks, and which it has. */
#include "parallel/join.h"
#include "host/interface/arguments.h"

static imex_status check_own_range(const imex_team *team, double lower_end) {
    if (team->count < 1 || team->count > IMEX_MAX_VALUES)
        return imex_fail(team->report, IMEX_BAD_ARGUMENT,
                         "imex_mpi_distribute: count is %lld, but each rank must hold from 1 to "
                         "2^40 slices; there may be too many ranks for the grid",
                         (long long)team->count);
    if ((double)team->first == lower_end)
        return IMEX_OK;
    return imex_fail(team->report, IMEX_BAD_ARGUMENT,
                     "imex_mpi_distribute: first is %lld, but the ranks before hold %.0f slices",
                     (long long)team->first, lower_end);
}

static imex_status count_slices(imex_integrator *rk, imex_team *team) {
    const imex_ranks *ranks = &team->ranks;
    double end = (double)team->first + (double)team->count, lower_end = 0;
    imex_ranks_shift(ranks, ranks->own + 1, &end, ranks->own - 1, &lower_end, 1);
    imex_status status = check_own_range(team, lower_end);
    if (status == IMEX_OK)
        status = imex_reconfigure(rk, "imex_mpi_distribute");
    double largest[] = {end, -(double)team->count};
    IMEX_TRY(imex_agree_on_largest(team, status, largest, 2));
    team->total = (int64_t)largest[0];
    team->fewest = (int64_t)-largest[1];
    return IMEX_OK;
}

imex_status imex_private_join(imex_integrator *rk, const char *version, const imex_ranks *ranks,
                              const char *obstacle, int64_t first, int64_t count) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    IMEX_TRY(imex_check_version(&rk->report, "libimexrk_mpi", version));
    if (!ranks)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT, "imex_mpi_distribute: %s", obstacle);
    imex_team team = {*ranks, &rk->report, first, count};
    const imex_status status = count_slices(rk, &team);
    if (status != IMEX_OK) {
        ranks->release(ranks->context);
        return status;
    }
    imex_leave_team(&rk->team);
    rk->team = team;
    return IMEX_OK;
}
imex_status imex_private_view(imex_integrator *rk, const char *version, imex_grid_view *view) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    IMEX_TRY(imex_check_version(&rk->report, "libimexrk_io", version));
    if (rk->phase != IMEX_READY)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "call imex_start first, and not from a callback");
    *view = (imex_grid_view){imex_team_of(rk) ? rk->team.ranks : *imex_one_rank(),
                             {rk->stepper.part.origin, rk->stepper.part.slices},
                             rk->system.grid.slices,
                             rk->system.grid.width,
                             rk->stepper.backend->device ? NULL : imex_state(rk),
                             rk->system.box ? rk->system.box->axes : 0,
                             rk->system.box ? rk->system.box->axis : NULL};
    return IMEX_OK;
}
