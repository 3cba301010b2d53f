#include "cli/channel_records.h"

#include "cli/progress.h"
#include "problems/channel/edges.h"
#include "problems/channel/values.h"

#include <math.h>
#include <string.h>

static const double *velocity_plane(const void *flow, int64_t j) {
    return channel_velocity_plane(flow, j);
}

static void list_tables(const channel_run *watched, series *file) {
    enum { Y = 1, KX = 4, KZ = 5 }; /* the series' axes */
    static const char *const numbers[STATISTICS_HEAD] = {"samples", "averaged_from", "averaged_to"};
    static const char *const names[CHANNEL_TABLES] = {"U",     "W",     "uu",    "vv",    "ww",
                                                      "uv",    "uw",    "vw",    "uu_kx", "vv_kx",
                                                      "ww_kx", "uu_kz", "vv_kz", "ww_kz"};
    const channel *flow = &watched->flow;
    series_table *next = file->tables;
    for (int k = 0; k < STATISTICS_HEAD; k++)
        *next++ = (series_table){numbers[k], watched->statistics + k};
    for (channel_table table = MEAN_U; table < CHANNEL_TABLES; table++)
        *next++ = (series_table){names[table],
                                 watched->statistics + channel_table_start(&flow->grid, table),
                                 table < SPECTRUM_UU_X ? 1 : 2,
                                 {Y, table < SPECTRUM_UU_Z ? KX : KZ}};
    file->table_axes[0] = (field_grid){channel_table_columns(&flow->grid, SPECTRUM_UU_X), 0,
                                       2 * M_PI / flow->shape.lx, "kx"};
    file->table_axes[1] = (field_grid){channel_table_columns(&flow->grid, SPECTRUM_UU_Z), 0,
                                       2 * M_PI / flow->shape.lz, "kz"};
}

void channel_lay_out_records(run *job) {
    const channel *flow = &channel_of(job)->flow;
    const channel_shape *shape = &flow->shape;
    double *centres = job->kept.values + job->kept.total;
    for (int64_t j = 0; j < shape->ny; j++)
        centres[j] = flow->grid.rows[j].centre;
    job->files.snapshots =
        (series){.field = {.rank = 4,
                           .axes = {{shape->nz, 0, shape->lz / (double)shape->nz, "z"},
                                    {shape->ny, .name = "y", .positions = centres},
                                    {shape->nx, 0, shape->lx / (double)shape->nx, "x"},
                                    {3, 0, 1, "component"}},
                           .components = "u,v,w",
                           .sliced_axis = 1,
                           .own = flow->planes,
                           .slice = velocity_plane,
                           .user = flow},
                 .facts = {{"problem", "channel"},
                           {"scheme", job->given.scheme, .may_change = true},
                           {"drive", job->given.drive},
                           {"nu", .number = flow->nu},
                           {"lx", .number = shape->lx},
                           {"lz", .number = shape->lz},
                           {"stretch", .number = shape->stretch}}};
    list_tables(channel_of(job), &job->files.snapshots);
    job->files.log.header =
        "t,step,dt,cfl,bulk_velocity,re_tau,fluctuation_energy,max_divergence\n";
    job->files.log.first_state_column = LOG_COMMON_COLUMNS + 1;
}

bool channel_sample_is_due(const run *job) {
    return imex_count(job->rk, IMEX_STEPS) % job->given.stats_every == 0;
}

/* The CFL number of the latest step. If the advection rate at its start is not known, or there has
 * been no step, the present rate is used. */
static int find_cfl(run *job) {
    channel_run *watched = channel_of(job);
    const double last = imex_read(job->rk, IMEX_LAST_STEP);
    double rate = watched->flow.last_rate;
    if (rate == 0)
        CHECK(check_model(channel_advection_rate(&watched->flow, &rate)));
    watched->sound_cfl =
        rate * (job->attempts > 0 || job->given.dt == UNSET ? last : job->given.dt);
    watched->sound_time = imex_time(job->rk);
    return 0;
}

/* A restart that asks for a later start than the statistics had begins them anew. */
static void sample(run *job) {
    double *record = channel_of(job)->statistics;
    if (record[STATISTICS_FROM] < job->given.stats_from)
        record[STATISTICS_SAMPLES] = 0;
    channel_sample(&channel_of(job)->flow, imex_time(job->rk), record);
}

/* A flow that is blowing up is finite for a while. It must not replace the last good checkpoint, so
 * its energy is held against the most that the start and the forcing can explain. */
int channel_inspect(run *job) {
    channel_run *watched = channel_of(job);
    const double start = seconds_now(), centreline = watched->flow.centreline;
    CHECK(check_model(state_fetch(job->state)));
    watched->totals = channel_find_totals(&watched->flow);
    const double energy = watched->totals.mean_energy + watched->totals.fluctuation_energy;
    if (job->attempts == 0)
        watched->most_energy = 4 * fmax(energy, 4.0 / 15 * centreline * centreline);
    if (!(energy <= watched->most_energy)) {
        progress_clear(job);
        complain(0, "the flow has blown up: at t = %.15g its energy is %.3g", imex_time(job->rk),
                 energy);
        channel_explain_blow_up(job);
        return EXIT_FAILED_RUN;
    }
    CHECK(find_cfl(job));
    if (channel_sample_is_due(job) || watched->statistics[STATISTICS_SAMPLES] == 0)
        sample(job);
    job->seconds += job->attempts > 0 ? seconds_now() - start : 0;
    return 0;
}

/* The largest wavenumber is 2 pi / (3 dx). */
void channel_explain_blow_up(const run *job) {
    const double limit = imex_scheme_property(job->rk, IMEX_IMAGINARY_LIMIT) * 3 / (2 * M_PI);
    complain(0,
             "the CFL number was %.3g at t = %.15g, when the flow was last found sound; without "
             "viscosity %s is stable up to %.2f",
             channel_of(job)->sound_cfl, channel_of(job)->sound_time, job->given.scheme, limit);
    if (job->checkpointed_step != UNSET)
        complain(
            0,
            "the checkpoint '%s' is kept, from step %lld; restart it with a smaller --dt or --cfl",
            job->given.checkpoint, (long long)job->checkpointed_step);
}

int channel_view(run *job) {
    return check_model(channel_fetch_plane_above(&channel_of(job)->flow));
}

int channel_find_log_row(run *job, double *row) {
    const channel_run *watched = channel_of(job);
    double divergence = 0;
    CHECK(check_model(channel_largest_divergence(&watched->flow, &divergence)));
    const double found[] = {watched->sound_cfl, watched->totals.bulk_velocity,
                            watched->totals.re_tau, watched->totals.fluctuation_energy, divergence};
    memcpy(row, found, sizeof found);
    return 0;
}
