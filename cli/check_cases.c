#include "cli/check_cases.h"

#include "problems/advection.h"
#include "problems/channel/start.h"
#include "problems/channel/storage.h"
#include "problems/channel/system.h"
#include "problems/device.h"
#include "problems/fields.h"
#include "problems/line.h"
#include "problems/random.h"
#include "problems/step_size.h"

#include <imexrk/box.h>
#include <stddef.h>

enum { CB3C_TRAFFIC = 13 };

const check_case check_cases[] = {
    {"A pass a stage", KS_LINE, .registers = 2, .least_traffic = CB3C_TRAFFIC},
    {"One register", KS_LINE, .registers = 1, .least_traffic = 2},
    {"Three registers, cb4", KS_LINE, 2, "cb4", 3, .least_traffic = 30},
    {"A pass for each operation", KS_LINE, 4, .registers = 3, .least_traffic = CB3C_TRAFFIC},
    {"A periodic line", KS_RING, 2, .registers = 2, .least_traffic = CB3C_TRAFFIC},
    {"Long reach", KS_LONG_REACH, 2, .allowed_distance = 1e-8, .least_traffic = CB3C_TRAFFIC},
    {"Mass matrix, moving walls", KS_WITH_MASS_AND_WALLS, 4, .registers = 2,
     .least_traffic = CB3C_TRAFFIC},
    {"Error control", KS_LINE, 4, .registers = 2, .tolerance = 1e-6, .allowed_distance = 1e-9,
     .least_traffic = CB3C_TRAFFIC},
    {"Semi-implicit, lssirk4a", KS_LINE, 8, "lssirk4a"},
    {"g as a block callback", WENO_BURGERS, 8, .allowed_distance = 1e-9,
     .least_traffic = CB3C_TRAFFIC},
    {"A batch of variable bands", VARIABLE_BATCH, 8, .least_traffic = CB3C_TRAFFIC},
    {"Spectral", SPECTRAL_KS, 4, .least_traffic = CB3C_TRAFFIC},
    {"Spectral, with a CFL limit", SPECTRAL_KS, 8, .cfl = 0.05, .least_traffic = CB3C_TRAFFIC},
    {"A box: KS on a fine grid", KS_FINE_GRID, 8, .allowed_distance = 1e-8},
    {"A box of three axes", WALLED_BOX, 4},
    {"A stretched box", STRETCHED_BOX, 16, .allowed_distance = 1e-10},
    {"A spectral box", SPECTRAL_BOX, 16},
    {"Channel", CHANNEL_FLOW, 4, .allowed_distance = 1e-9, .least_traffic = CB3C_TRAFFIC},
    {"Channel, with a CFL limit", CHANNEL_FLOW, 16, .cfl = 0.2, .allowed_distance = 1e-9,
     .least_traffic = CB3C_TRAFFIC},
    {"Channel, by cuSPARSE", CHANNEL_FLOW, 16, .allowed_distance = 1e-9,
     .solver = IMEX_SOLVER_CUSPARSE, .where = ON_GPU, .least_traffic = CB3C_TRAFFIC},
    {"A line by cuSPARSE", KS_LINE, 4, .solver = IMEX_SOLVER_CUSPARSE, .where = ON_GPU,
     .least_traffic = CB3C_TRAFFIC},
    {"Unfused, by cuBLAS", KS_LINE, 4, .unfused = true, .where = ON_GPU,
     .least_traffic = CB3C_TRAFFIC},
    {"A small line, as a graph", KS_LINE, 128, .where = ON_GPU, .least_traffic = CB3C_TRAFFIC},
    {"The same, by launches", KS_LINE, 128, .never_replays = true, .where = ON_GPU,
     .least_traffic = CB3C_TRAFFIC},
    {"Newton, cell by cell", REACTING_FLOW, 64, .allowed_distance = 1e-9, .where = ON_CPU},
    {"Newton, on the whole grid", REACTING_FLOW, 256, "esdirk436", .allowed_distance = 1e-9,
     .where = ON_CPU},
    {NULL}};

enum { BATCH_WIDTH = 1000 };

static int moving_walls(double t, double *below, double *above, void *user) {
    (void)user;
    below[0] = sin(t), above[0] = cos(t);
    return 0;
}

/* Diffusion whose strength differs from value to value. */
static imex_status set_variable_batch(check_run *run) {
    const int64_t n = run->line.n;
    double *beside = run->coefficients, *diagonal = beside + n;
    for (int64_t i = 0; i < n; i++) {
        beside[i] = 50 + (double)(i % 97);
        diagonal[i] = -2 * beside[i];
    }
    const bool refused =
        imex_set_grid(run->rk, n / BATCH_WIDTH, BATCH_WIDTH, IMEX_WALLS) ||
        imex_set_variable_band(run->rk, IMEX_STIFF, 1, (const double *[]){beside, diagonal, beside},
                               IMEX_PER_VALUE);
    return refused ? IMEX_BAD_ARGUMENT : IMEX_OK;
}

static imex_status describe_line(check_run *run, check_system system) {
    static const double hyperdiffusion[] = {-256, 1024, -1536, 1024, -256},
                        mass[] = {0.1, 0.8, 0.1};
    imex_integrator *rk = run->rk;
    if (system == VARIABLE_BATCH)
        return state_divide(run->state, rk, run->line.n, 1) || set_variable_batch(run)
                   ? IMEX_BAD_ARGUMENT
                   : IMEX_OK;
    const bool refused =
        model_describe(&run->line, rk) ||
        (system == KS_RING && (imex_set_grid(rk, run->line.n, 1, IMEX_PERIODIC) ||
                               imex_set_band(rk, IMEX_STIFF, 2, hyperdiffusion))) ||
        (system == KS_WITH_MASS_AND_WALLS &&
         (imex_set_band(rk, IMEX_MASS, 1, mass) || imex_set_walls(rk, 1, moving_walls, NULL)));
    return refused ? IMEX_BAD_ARGUMENT : IMEX_OK;
}

/* Lines are a little short of a power of two, so that their last tiles are not whole. */
static const char *open_line(check_run *run, const check_case *chosen, int64_t points,
                             int threads) {
    const check_system system = chosen->system;
    model *m = &run->line;
    m->problem = system == WENO_BURGERS ? &burgers_problem : &ks_problem;
    m->spectral = system == SPECTRAL_KS, m->weno = system == WENO_BURGERS;
    m->n = m->spectral                ? points
           : system == VARIABLE_BATCH ? (points / BATCH_WIDTH + 4) * BATCH_WIDTH
                                      : points - 3;
    m->length = (system == KS_LONG_REACH  ? 0.02
                 : system == KS_FINE_GRID ? 0.004
                                          : 0.25) *
                (double)model_intervals(m);
    m->nu = 0.1, m->cfl = chosen->cfl, m->threads = threads;
    m->box_step = system == KS_FINE_GRID ? 0.02 : 0;
    if (system == VARIABLE_BATCH && !(run->coefficients = imex_allocate(2 * m->n)))
        return "out of memory for the coefficients";
    const char *failure = model_lay_out(m);
    if (!failure && (describe_line(run, system) ||
                     (m->cfl > 0 && imex_set_stability_hook(run->rk, model_limit_step, m))))
        return imex_message(run->rk);
    failure = failure ? failure : model_prepare(m, run->rk);
    failure = failure ? failure : state_allocate(run->state);
    if (failure)
        return failure;
    model_named_field(m, "random", 1, run->state->host);
    return model_to_state(m);
}

static int advect_along_first_axis(const imex_box_block *block, void *stencil) {
    const int64_t next = block->stride[0];
    for (int64_t i = 0; i < block->count; i++) {
        const double *u = block->u[0] + i,
                     along[] = {u[-2 * next], u[-next], u[0], u[next], u[2 * next]};
        block->out[0][i] = ks_advection(((const model_stencil *)stencil)->inverse_dx, along + 2);
    }
    return 0;
}

/* Diffusion, with a drift along the periodic axis, and by differences KS's advection too. */
static imex_status describe_box(check_run *run, check_system system, const imex_axis axes[3]) {
    imex_integrator *rk = run->rk;
    model_stencil *stencil = &run->line.stencil;
    *stencil = (model_stencil){0.1};
    if (imex_set_box(rk, 3, axes, 1, NULL) ||
        imex_add_box_term(rk, 0, IMEX_STIFF, &(imex_box_term){1, .laplacians = 1}) ||
        (system != WALLED_BOX &&
         imex_add_box_term(rk, 0, IMEX_STIFF, &(imex_box_term){3, .order = {0, 0, 1}})))
        return IMEX_BAD_ARGUMENT;
    if (system == SPECTRAL_BOX)
        return imex_set_box_spectral(rk, 1);
    if (imex_set_box_wall(rk, 0, IMEX_ALL, 0, &(imex_box_wall){IMEX_NEUMANN}) ||
        imex_set_box_wall(rk, 0, IMEX_ALL, 1,
                          &(imex_box_wall){IMEX_DIRICHLET, system == STRETCHED_BOX}))
        return IMEX_BAD_ARGUMENT;
    return run->state->gpu ? run->state->gpu->set_ks_on_box(rk, stencil)
                           : imex_set_box_explicit(rk, 2, advect_along_first_axis, stencil);
}

static const char *open_box(check_run *run, check_system system, int64_t points) {
    int64_t side = 8;
    while (8 * side * side * side <= points)
        side *= 2;
    const int64_t slices = points / side / side + 5;
    const imex_ends ends = system == SPECTRAL_BOX ? IMEX_PERIODIC : IMEX_WALLS;
    const imex_axis axes[] = {{slices, 0, 0.1 * (double)slices, ends, system == STRETCHED_BOX},
                              {side, 0, 0.1 * (double)side, ends},
                              {side, 0, 0.1 * (double)side, IMEX_PERIODIC}};
    run->state->values = run->state->stored.count = slices * side * side;
    const char *failure =
        describe_box(run, system, axes) ? imex_message(run->rk) : state_allocate(run->state);
    for (int64_t i = 0; !failure && i < run->state->values; i++)
        run->state->host[i] = random_at(1, (uint64_t)i);
    return failure ? failure : state_send(run->state);
}

/* The count of planes is odd, so that the last batch is not whole. */
static const char *open_channel(check_run *run, const check_case *chosen, int64_t points,
                                int threads) {
    channel *flow = &run->flow;
    int64_t side = 8;
    while (8 * side * side * side <= points)
        side *= 2;
    flow->shape = (channel_shape){side, points / side / side + 5, side, 2 * M_PI, M_PI, 1.8};
    flow->nu = 1.0 / 4200, flow->centreline = 1, flow->holds_flow_rate = true;
    flow->cfl = chosen->cfl, flow->threads = threads;
    flow->uses_cusparse = chosen->solver == IMEX_SOLVER_CUSPARSE;
    if (channel_describe(flow, run->rk) ||
        (flow->cfl > 0 && imex_set_stability_hook(run->rk, channel_limit_step, flow)))
        return imex_message(run->rk);
    const char *failure = channel_prepare(flow);
    failure = failure ? failure : state_allocate(run->state);
    if (failure)
        return failure;
    channel_start_turbulent(flow, channel_turbulent_noise(flow), 1);
    return state_send(run->state);
}

static const char *open_reacting(check_run *run, int64_t points) {
    stiff_model *m = &run->reacting;
    m->problem = &reacting_problem;
    m->eps = reacting_problem.default_eps, m->cells = points, m->dx = REACTING_SPACING;
    const char *failure =
        stiff_describe(m, run->rk) ? imex_message(run->rk) : state_allocate(run->state);
    if (!failure)
        reacting_problem.start(m, run->state->host);
    return failure;
}

static bool choose_method(imex_integrator *rk, const check_case *chosen, check_place place) {
    const bool has_plain_form =
        !chosen->scheme && chosen->system != REACTING_FLOW && chosen->system != SPECTRAL_BOX;
    const double dt = chosen->system == CHANNEL_FLOW ? 0.002 : 0.02;
    if (imex_set_scheme(rk, chosen->scheme ? chosen->scheme : "cb3c") ||
        (chosen->cfl > 0 ? imex_set_step_limits(rk, 0, 1) : imex_set_step(rk, dt)) ||
        imex_set_tolerances(rk, chosen->tolerance, chosen->tolerance))
        return false;
    if (place == AS_REFERENCE)
        return !imex_set_instruction_set(rk, "portable") && !imex_set_threads(rk, 1) &&
               !imex_set_registers(rk, has_plain_form      ? 3
                                       : chosen->registers ? chosen->registers + 1
                                                           : 0);
    return !imex_set_registers(rk, chosen->registers) &&
           !imex_set_device_solver(rk, chosen->solver) &&
           !imex_set_device_fusion(rk, !chosen->unfused);
}

const char *open_check_run(check_run *run, const check_case *chosen, int64_t points,
                           check_place place) {
    const check_system system = chosen->system;
    const int threads = place == AS_REFERENCE ? 1 : 0;
    run->rk = imex_create();
    run->state = system == CHANNEL_FLOW    ? &run->flow.state
                 : system == REACTING_FLOW ? &run->reacting.state
                                           : &run->line.state;
    run->state->never_replays = chosen->never_replays;
    const char *failure = place == TUNED_GPU ? state_use_gpu(run->state, run->rk) : NULL;
    if (!failure && !choose_method(run->rk, chosen, place))
        return imex_message(run->rk);
    failure = failure                   ? failure
              : system == CHANNEL_FLOW  ? open_channel(run, chosen, points, threads)
              : system == REACTING_FLOW ? open_reacting(run, points)
              : system == WALLED_BOX || system == STRETCHED_BOX || system == SPECTRAL_BOX
                  ? open_box(run, system, points)
                  : open_line(run, chosen, points, threads);
    return failure || imex_start(run->rk, 0, run->state->marched) == IMEX_OK
               ? failure
               : imex_message(run->rk);
}

void close_check_run(check_run *run) {
    imex_destroy(run->rk);
    model_release(&run->line);
    channel_release(&run->flow);
    state_release(&run->reacting.state);
    imex_free(run->coefficients);
}
