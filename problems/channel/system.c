#include "problems/channel/system.h"

#include "problems/channel/kernels.h"
#include "problems/channel/pipeline.h"
#include "problems/channel/values.h"
#include "problems/device.h"

#include <omp.h>

enum {
    THREAD_VALUES = 16384, /* fewer do not repay a thread */
    THREAD_PLANES = 8      /* a thread needs this many, as it repeats three of a neighbour's */
};

static int multiply(const channel *flow, channel_matrix matrix, const imex_block *block) {
    return flow->kernels->product(&(product_task){flow->working, matrix, *block}, block->count) !=
           0;
}

static int mass(const imex_block *block, void *user) {
    return multiply(user, (channel_matrix){.mass = 1}, block);
}

static int viscosity(const imex_block *block, void *user) {
    const channel *flow = user;
    return multiply(flow, (channel_matrix){.viscous = flow->nu}, block);
}

static int solve(double t, double gamma, double *u, void *user) {
    (void)t;
    const channel *flow = user;
    const int64_t lines = 2 * flow->grid.modes, at_once = flow->kernels->lines_at_once(flow);
    solve_task task = {flow->working,
                       {1, -gamma * flow->nu},
                       flow->planes,
                       .state = u,
                       .scratch = flow->workers[0].solve_scratch,
                       .response = flow->holds_flow_rate ? flow->workers[0].response : NULL,
                       .libraries = flow->libraries};
    if (channel_ranks(flow)->count > 1)
        return channel_solve_across_ranks(flow, &task);
    int failure = 0;
#pragma omp parallel for num_threads(flow->threads) if (flow->threads > 1) firstprivate(task)      \
    reduction(+ : failure)
    for (int64_t first = 0; first < lines; first += at_once) {
        task.first = first;
        task.count = lines - first < at_once ? lines - first : at_once;
        task.scratch = flow->workers[omp_get_thread_num()].solve_scratch;
        failure += flow->kernels->solve(&task);
    }
    return failure || (flow->holds_flow_rate &&
                       flow->kernels->hold_flow_rate(&task, channel_bulk_velocity(flow)));
}

static int64_t between_one_and(int64_t most, int64_t value) {
    return value > most ? most : value < 1 ? 1 : value;
}

static void divide_work(channel *flow) {
    const int64_t ny = flow->planes.count;
    const int64_t allowed = flow->state.gpu ? 1
                            : flow->threads ? flow->threads
                                            : omp_get_max_threads();
    flow->threads = (int)between_one_and(between_one_and(allowed, ny / THREAD_PLANES),
                                         flow->state.values / THREAD_VALUES);
    flow->strips_in_group = (int64_t)imex_ranks_largest(channel_ranks(flow), flow->threads);
    flow->batch = flow->kernels->batch(flow);
}

imex_status channel_describe(channel *flow, imex_integrator *rk) {
    flow->grid = flow->working = channel_measure_grid(&flow->shape);
    flow->kernels = flow->state.gpu ? flow->state.gpu->channel : &channel_cpu_kernels;
    flow->planes = imex_even_range(channel_ranks(flow), flow->shape.ny);
    flow->state.ghosts =
        channel_ranks(flow)->count > 1 ? CHANNEL_HALO * channel_width(&flow->grid) : 0;
    const imex_status status =
        state_divide(&flow->state, rk, flow->shape.ny, channel_width(&flow->grid));
    if (status != IMEX_OK)
        return status;
    divide_work(flow);
    const bool refused =
        imex_set_threads(rk, flow->threads) || imex_set_block_slices(rk, flow->batch) ||
        imex_set_matrix_blocks(rk, IMEX_MASS, CHANNEL_HALO, mass, flow) ||
        imex_set_matrix_blocks(rk, IMEX_STIFF, CHANNEL_HALO, viscosity, flow) ||
        imex_set_explicit_blocks(rk, CHANNEL_HALO, flow->kernels->advection, flow) ||
        imex_set_solver(rk, solve, flow) ||
        (!flow->uses_cusparse && state_allow_replay(&flow->state, rk));
    return refused ? IMEX_BAD_ARGUMENT : IMEX_OK;
}

/* By Parseval's theorem a plane's mean square is the sum, not the mean, of its modes' squares,
 * nearly all counted twice. */
imex_status channel_set_tolerances(const channel *flow, imex_integrator *rk, double rtol,
                                   double atol) {
    const channel_grid grid = channel_measure_grid(&flow->shape);
    const double scale = 1 / sqrt((double)channel_width(&grid));
    return imex_set_tolerances(rk, scale * rtol, scale * atol);
}

int channel_limit_step(double t, const double *u, double *scratch, double *dt, void *user) {
    (void)t;
    (void)u;
    (void)scratch;
    channel *flow = user;
    if (channel_advection_rate(flow, &flow->last_rate))
        return 1;
    *dt = flow->cfl / flow->last_rate;
    return 0;
}
