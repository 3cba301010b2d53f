#include "cli/channel_family.h"

#include "cli/channel_records.h"
#include "cli/json.h"
#include "problems/channel/refine.h"
#include "problems/channel/start.h"
#include "problems/channel/storage.h"
#include "problems/channel/system.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_POINTS = 4 };

static problem_title title(int member) {
    return member == 0 ? (problem_title){"channel", "Navier-Stokes between walls at y = -1 and 1"}
                       : (problem_title){0};
}

static double or_else(double given, double otherwise) {
    return given == UNSET ? otherwise : given;
}

static void fill_in_defaults(options *given) {
    given->re = given->re_tau == UNSET ? or_else(given->re, 4200) : given->re;
    given->drive = given->drive ? given->drive : given->re_tau == UNSET ? "flow-rate" : "pressure";
    given->nx = given->nx == UNSET ? 32 : given->nx;
    given->ny = given->ny == UNSET ? 64 : given->ny;
    given->nz = given->nz == UNSET ? 32 : given->nz;
    given->lx = or_else(given->lx, 2 * M_PI);
    given->lz = or_else(given->lz, M_PI);
    given->stretch = or_else(given->stretch, 1.8);
    given->init = given->init ? given->init : "laminar";
    given->stats_every = given->stats_every == UNSET ? 10 : given->stats_every;
}

static channel_shape shape_of(const options *given) {
    return (channel_shape){given->nx, given->ny, given->nz, given->lx, given->lz, given->stretch};
}

static int check_grid(const options *given) {
    if (given->ny < FEWEST_POINTS)
        return complain(
            EXIT_WRONG_CALL,
            "--ny is %lld; the five-point stencil between the walls needs at least %d cells",
            (long long)given->ny, FEWEST_POINTS);
    if (given->nx < FEWEST_POINTS)
        return complain(EXIT_WRONG_CALL,
                        "--nx is %lld; the 2/3 rule leaves no wave on fewer than %d points",
                        (long long)given->nx, FEWEST_POINTS);
    if (given->nz < FEWEST_POINTS && given->nz != 1)
        return complain(EXIT_WRONG_CALL,
                        "--nz is %lld; the 2/3 rule leaves no wave on fewer than %d points, and a "
                        "plane flow takes 1",
                        (long long)given->nz, FEWEST_POINTS);
    if (given->nx * given->ny * given->nz > IMEX_MAX_VALUES / 2)
        return complain(EXIT_WRONG_CALL, "--nx, --ny and --nz give more than 2^39 points");
    CHECK(check_range("stretch", given->stretch, 0, 5));
    CHECK(check_range("lx", given->lx, 1e-6, 1e6));
    return check_range("lz", given->lz, 1e-6, 1e6);
}

static int check_flow(const options *given) {
    if (given->re != UNSET && given->re_tau != UNSET)
        return complain(EXIT_WRONG_CALL, "--re and --re-tau contradict each other%s: give one",
                        given->restart ? ", and the checkpoint has one" : "");
    if (given->re_tau != UNSET && strcmp(given->drive, "pressure") != 0)
        return complain(
            EXIT_WRONG_CALL,
            "--re-tau fixes the pressure gradient, so --drive flow-rate contradicts it; use --re");
    if (!given->restart && strcmp(given->init, "laminar") != 0 &&
        strcmp(given->init, "turbulent") != 0)
        return complain(EXIT_WRONG_CALL,
                        "--init is '%s'; a channel starts laminar or turbulent, or from a "
                        "checkpoint with --restart",
                        given->init);
    CHECK(check_range("re", given->re, 1e-6, 1e15));
    CHECK(check_range("re-tau", given->re_tau, 1e-3, 1e7));
    return check_range("noise", given->noise, 0, 1e6);
}

static int check_refinement(const run *job) {
    const options *given = &job->given, *before = &job->restarted;
    if (!given->restart)
        return complain(EXIT_WRONG_CALL, "--refine needs --restart");
    CHECK(check_grid(before));
    if (given->nx < before->nx || given->ny < before->ny || given->nz < before->nz)
        return complain(EXIT_WRONG_CALL,
                        "--refine cannot coarsen the checkpoint's grid of %lld x %lld x %lld",
                        (long long)before->nx, (long long)before->ny, (long long)before->nz);
    return 0;
}

static int choose(run *job) {
    options *given = &job->given;
    fill_in_defaults(given);
    CHECK(check_flow(given));
    CHECK(check_grid(given));
    if (given->solver && strcmp(given->solver, "cusparse") == 0 && job->ranks->count > 1)
        return complain(
            EXIT_WRONG_CALL,
            "--solver cusparse cannot go on from another rank's elimination; leave it out");
    CHECK(given->refine ? check_refinement(job) : 0);
    const bool in_wall_units = given->re_tau != UNSET;
    channel *flow = &channel_of(job)->flow;
    *flow = (channel){.shape = shape_of(given),
                      .nu = 1 / (in_wall_units ? given->re_tau : given->re),
                      .centreline = in_wall_units ? given->re_tau / 2 : 1,
                      .holds_flow_rate = strcmp(given->drive, "flow-rate") == 0,
                      .uses_cusparse = given->solver && strcmp(given->solver, "cusparse") == 0,
                      .threads = given->threads == UNSET ? 0 : (int)given->threads};
    job->state = &flow->state;
    job->state->given_ranks = job->ranks;
    job->points = given->nx * given->ny * given->nz;
    job->default_step =
        fmin(0.5 * given->lx / (double)given->nx, 0.05) / fmin(flow->centreline, 25);
    job->default_end = in_wall_units ? 4 : 100;
    job->default_cfl = 0.7;
    return 0;
}

static imex_status describe(run *job) {
    return channel_describe(&channel_of(job)->flow, job->rk);
}

static imex_status set_tolerances(run *job, imex_norm norm, double rtol, double atol) {
    (void)norm;
    return channel_set_tolerances(&channel_of(job)->flow, job->rk, rtol, atol);
}

static imex_status set_cfl(run *job, double cfl) {
    channel_of(job)->flow.cfl = cfl;
    return imex_set_stability_hook(job->rk, channel_limit_step, &channel_of(job)->flow);
}

static int64_t statistics_values(const run *job) {
    return channel_table_start(&channel_of(job)->flow.grid, CHANNEL_TABLES);
}

static void add_bytes(run *job) {
    job->bytes += channel_bytes(&channel_of(job)->flow) +
                  (statistics_values(job) + job->given.ny) * (int64_t)sizeof(double);
    job->device_bytes += channel_device_bytes(&channel_of(job)->flow);
}

static const char *prepare(run *job) {
    channel_of(job)->statistics =
        calloc((size_t)(statistics_values(job) + job->given.ny), sizeof(double));
    job->kept = (checkpoint_array){"statistics",
                                   channel_of(job)->statistics,
                                   {0, statistics_values(job)},
                                   statistics_values(job)};
    return channel_of(job)->statistics ? channel_prepare(&channel_of(job)->flow)
                                       : "out of memory for the statistics";
}

static int fill_state(run *job) {
    const options *given = &job->given;
    const channel *flow = &channel_of(job)->flow;
    if (strcmp(given->init, "laminar") == 0)
        channel_start_laminar(flow, or_else(given->noise, 0), (uint64_t)given->seed);
    else
        channel_start_turbulent(flow, or_else(given->noise, channel_turbulent_noise(flow)),
                                (uint64_t)given->seed);
    return check_model(state_send(job->state));
}

static int read_and_refine(run *job, const channel_shape *shape, const checkpoint_array *coarse) {
    io_error error;
    CHECK(check_model(coarse->values ? NULL : "out of memory for the checkpoint's state"));
    CHECK(check_file(checkpoint_read_array(job->ranks, job->given.restart, coarse, &error),
                     EXIT_WRONG_CALL, &error));
    return check_model(channel_refine(&channel_of(job)->flow, shape, coarse->values));
}

/* The coarse planes go in an idle register, if they fit there and it is not on a GPU. */
static int refine_state(run *job) {
    const channel_shape shape = shape_of(&job->restarted);
    const channel_grid grid = channel_measure_grid(&shape);
    const int64_t width = channel_width(&grid);
    const imex_range planes = channel_coarse_planes(&channel_of(job)->flow, &shape);
    const bool borrows = !job->state->gpu && planes.count * width <= job->state->values;
    double *own = borrows ? NULL : imex_allocate(planes.count * width);
    const checkpoint_array coarse = {"state",
                                     borrows ? imex_idle_register(job->rk) : own,
                                     {planes.first * width, planes.count * width},
                                     shape.ny * width};
    const int status = read_and_refine(job, &shape, &coarse);
    imex_free(own);
    return status;
}

static void print_heading(const run *job) {
    const options *given = &job->given;
    printf("channel on %lld x %lld x %lld points, box %.4g x 2 x %.4g, %s %.10g, fixed %s\n",
           (long long)given->nx, (long long)given->ny, (long long)given->nz, given->lx, given->lz,
           given->re == UNSET ? "Re_tau" : "Re", 1 / channel_of(job)->flow.nu,
           channel_of(job)->flow.holds_flow_rate ? "flow rate" : "pressure gradient");
}

static void print_json(const run *job) {
    put_integer("nx", job->given.nx);
    put_integer("ny", job->given.ny);
    put_integer("nz", job->given.nz);
    put_real("cfl", channel_of(job)->sound_cfl);
    put_real("bulk_velocity", channel_of(job)->totals.bulk_velocity);
    put_real("re_tau", channel_of(job)->totals.re_tau);
    put_real("fluctuation_energy", channel_of(job)->totals.fluctuation_energy);
}

static void release(run *job) {
    channel_release(&channel_of(job)->flow);
    free(channel_of(job)->statistics);
}

const family channel_family = {
    .own_bytes = sizeof(channel_run),
    .title = title,
    .choose = choose,
    .describe = describe,
    .set_tolerances = set_tolerances,
    .set_cfl = set_cfl,
    .add_bytes = add_bytes,
    .prepare = prepare,
    .fill_state = fill_state,
    .refine_state = refine_state,
    .lay_out_records = channel_lay_out_records,
    .has_xdmf = true,
    .wants_pause = channel_sample_is_due,
    .inspect = channel_inspect,
    .explain_blow_up = channel_explain_blow_up,
    .view = channel_view,

    .find_log_row = channel_find_log_row,
    .print_heading = print_heading,
    .print_json = print_json,
    .release = release,
};
