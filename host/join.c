/* Joining a team of ranks, and checking that all of them were set up alike. */
#include "host/integrator.h"

#include <string.h>

void imex_leave_team(imex_integrator *rk) {
    if (rk->team.network.release)
        rk->team.network.release(rk->team.network.context);
    rk->team = (imex_team){0};
}

static imex_status check_own_share(const imex_team *team, double lower_end) {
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
    const imex_network *network = &team->network;
    double end = (double)team->first + (double)team->count, lower_end = 0;
    network->shift(network->context,
                   network->rank + 1 < network->size ? network->rank + 1 : IMEX_NO_RANK, &end,
                   network->rank > 0 ? network->rank - 1 : IMEX_NO_RANK, &lower_end, 1);
    imex_status status = check_own_share(team, lower_end);
    if (status == IMEX_OK)
        status = imex_reconfigure(rk, "imex_mpi_distribute");
    double largest[] = {end, -(double)team->count};
    IMEX_TRY(imex_agree_on_largest(team, status, largest, 2));
    team->total = (int64_t)largest[0];
    team->fewest = (int64_t)-largest[1];
    return IMEX_OK;
}

imex_status imex_private_join(imex_integrator *rk, const char *version, const imex_network *network,
                              const char *obstacle, int64_t first, int64_t count) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    if (strcmp(version, IMEX_VERSION) != 0)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "libimexrk_mpi has version %.20s, and libimexrk %s; install them together",
                         version, IMEX_VERSION);
    if (!network)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT, "imex_mpi_distribute: %s", obstacle);
    imex_team team = {*network, &rk->report, first, count};
    const imex_status status = count_slices(rk, &team);
    if (status != IMEX_OK) {
        network->release(network->context);
        return status;
    }
    imex_leave_team(rk);
    rk->team = team;
    return IMEX_OK;
}

typedef struct {
    const char *name;
    double value;
} setting;

static imex_status agree_on_settings(imex_integrator *rk, const char *function, imex_status status,
                                     const setting *settings, int count) {
    double extremes[IMEX_MOST_AGREED];
    for (int k = 0; k < count; k++) {
        extremes[k] = settings[k].value;
        extremes[count + k] = -settings[k].value;
    }
    IMEX_TRY(imex_agree_on_largest(imex_team_of(rk), status, extremes, 2 * count));
    for (int k = 0; k < count; k++)
        if (extremes[k] != -extremes[count + k])
            return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                             "%s: the %s differs between the ranks; it must be the same on all",
                             function, settings[k].name);
    return IMEX_OK;
}

/* These two compare what decides the order of the messages. */
imex_status imex_agree_on_set_up(imex_integrator *rk, imex_status status, double t) {
    const setting settings[IMEX_MOST_AGREED / 2] = {
        {"grid", (double)rk->system.grid.width + 0.5 * rk->system.grid.periodic},
        {"halo", imex_widest_halo(&rk->system)},
        {"scheme", rk->tableau.stages + rk->tableau.im.b[rk->tableau.stages - 1]},
        {"number of registers", imex_stepper_registers(&rk->stepper)},
        {"number of events", rk->dense.event_count},
        {"start time", t}};
    return agree_on_settings(rk, "imex_start", status, settings, IMEX_MOST_AGREED / 2);
}

imex_status imex_agree_on_march(imex_integrator *rk, const char *function, imex_status status,
                                double t_end) {
    if (!imex_team_of(rk) || rk->phase == IMEX_STEPPING)
        return status;
    const imex_control *control = &rk->control;
    const setting settings[IMEX_MOST_AGREED / 2] = {
        {"end time", t_end},
        {"time", rk->progress.clock.now},
        {"step", control->dt},
        {"least step", control->smallest},
        {"longest step", control->largest},
        {"cap on steps", (double)control->cap},
        {"tolerance", control->tolerance.relative + control->tolerance.absolute},
        {"set of hooks", !rk->hook + 2 * !control->stability}};
    return agree_on_settings(rk, function, status, settings, IMEX_MOST_AGREED / 2);
}
