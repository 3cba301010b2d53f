/* The channel's solve across ranks, against the least that the other way could cost: a solve of
 * this rank's range of the lines, between two bare all-to-all exchanges of the state. It needs
 * mpirun. */
#include "cli/timing.h"
#include "parallel/world.h"
#include "problems/channel/kernels.h"
#include "problems/channel/pipeline.h"
#include "problems/channel/start.h"
#include "problems/channel/storage.h"
#include "problems/channel/system.h"

#include <mpi.h>
#include <stdio.h>

static double seconds_since(const channel *flow, double start) {
    return imex_ranks_largest(channel_ranks(flow), MPI_Wtime() - start);
}

static double time_transposes(const channel *flow, double *other) {
    const int each = (int)(flow->state.values / channel_ranks(flow)->count);
    const double start = MPI_Wtime();
    MPI_Alltoall(flow->state.host, each, MPI_DOUBLE, other, each, MPI_DOUBLE, MPI_COMM_WORLD);
    MPI_Alltoall(other, each, MPI_DOUBLE, flow->state.host, each, MPI_DOUBLE, MPI_COMM_WORLD);
    return seconds_since(flow, start);
}

/* Times as much work as this rank's range of whole lines would be, on its own planes. */
static double time_own_solve(const channel *flow, solve_task task, double *scratch) {
    const int64_t lines = 2 * flow->grid.modes, at_once = flow->kernels->lines_at_once(flow);
    const double start = MPI_Wtime();
    task.scratch = scratch;
    for (task.first = 0; task.first < lines; task.first += at_once) {
        task.count = lines - task.first < at_once ? lines - task.first : at_once;
        flow->kernels->solve(&task);
    }
    return seconds_since(flow, start);
}

int main(void) {
    imex_ranks ranks;
    require_model(world_start(&ranks));
    require_model(ranks.count > 1 && 256 % ranks.count == 0 ? NULL
                                                            : "run this on 2, 4, 8, ... ranks");
    channel flow = {{256, 256, 256, 6, 3, 1.8},
                    .nu = 1e-4,
                    .centreline = 1,
                    .threads = 1,
                    .state.given_ranks = &ranks};
    imex_integrator *rk = imex_create();
    require(rk, channel_describe(&flow, rk));
    require_model(channel_prepare(&flow));
    require_model(state_allocate(&flow.state));
    double *other = filled_array(flow.state.values), pipelined[TURNS], transposed[TURNS];
    const solve_task task = {flow.grid, {1, -1e-6}, flow.planes, .state = flow.state.host};
    for (int turn = 0; turn < TURNS; turn++) {
        channel_start_laminar(&flow, 0.1, 1);
        const double start = MPI_Wtime();
        channel_solve_across_ranks(&flow, &task);
        pipelined[turn] = seconds_since(&flow, start);
        transposed[turn] = time_transposes(&flow, other) + time_own_solve(&flow, task, other);
    }
    const spread ratio = spread_of_ratio(transposed, pipelined);
    if (ranks.own == 0)
        printf("A solve of the channel at 256^3 on %d ranks takes %.1f ms. With transposes it "
               "would take at least %.2f times "
               "that (%.2f to %.2f).\n",
               ranks.count, 1e3 * spread_of(pipelined).median, ratio.median, ratio.least,
               ratio.most);
    imex_free(other);
    imex_destroy(rk);
    channel_release(&flow);
    world_finish(&ranks);
    return 0;
}
