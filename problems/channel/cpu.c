/* The CPU's table. */
#include "problems/channel/advection.h"
#include "problems/channel/cpu_loops.h"
#include "problems/channel/cpu_solve.h"

/* Small planes are transformed several at once. A batch's scratch is about twelve times its planes,
 * so it takes few of them. */
static int64_t batch(const channel *flow) {
    enum { BATCH_POINTS = 1024 };
    const int64_t wanted = BATCH_POINTS / (flow->shape.nx * flow->shape.nz),
                  most = flow->planes.count / 8;
    return wanted < 1 || most < 1 ? 1 : wanted < most ? wanted : most;
}

static int64_t lines_at_once(const channel *flow) {
    return channel_cpu_lines_at_once(&flow->grid);
}

static int64_t solve_scratch(const channel *flow) {
    return channel_cpu_solve_scratch(&flow->grid);
}

static int hold(const solve_task *task, double bulk) {
    hold_flow_rate(&task->grid, task->matrix, bulk, task->state + channel_mean_at(&task->grid, 0),
                   channel_width(&task->grid), task->response);
    return 0;
}

const channel_kernels channel_cpu_kernels = {
    .batch = batch,
    .find_values = channel_find_values,
    .advection = channel_advection,
    .product = channel_cpu_product,
    .raise_to_largest = channel_cpu_raise_to_largest,
    .lines_at_once = lines_at_once,
    .solve_scratch = solve_scratch,
    .solve = channel_cpu_solve,
    .hold_flow_rate = hold,
    .eliminate = channel_cpu_eliminate,
    .substitute = channel_cpu_substitute,
};
