#include "problems/channel/values.h"

#include "problems/channel/edges.h"
#include "problems/channel/kernels.h"
#include "problems/device.h"

#include <omp.h>
#include <stddef.h>

static channel_batch batch_from(const channel *flow, int64_t first) {
    const int64_t own = first - flow->planes.first, left = flow->planes.count - own;
    return (channel_batch){flow->state.marched + own * channel_width(&flow->grid), first, 0,
                           left < flow->batch ? left : flow->batch, .upper = 0.5};
}

/* Each worker keeps its own largest, so that a GPU is waited for only once. */
static const char *find_largest(const channel *flow, bool is_rate, double *largest) {
    const imex_range own = flow->planes;
    const problem_kernels *gpu = flow->state.gpu;
    int failure = channel_fetch_plane_above(flow) || (gpu && gpu->clear(flow->workers->largest, 1));
    for (int k = 0; !gpu && k < flow->threads; k++)
        *flow->workers[k].largest = 0;
#pragma omp parallel for num_threads(flow->threads) if (flow->threads > 1) reduction(| : failure)
    for (int64_t first = own.first; first < own.first + own.count; first += flow->batch) {
        const channel_worker *worker = &flow->workers[omp_get_thread_num()];
        double *const *values = worker->values[0];
        const size_task task = {flow->working,   first,           values[ALONG_X],
                                values[ALONG_Y], values[ALONG_Z], is_rate};
        channel_batch batch = batch_from(flow, first);
        batch.as_divergence = !is_rate;
        failure |= flow->kernels->find_values(flow, worker, batch, values) ||
                   flow->kernels->raise_to_largest(&task, batch.end, worker->largest);
    }
    double most = 0, found = 0;
    for (int k = 0; k < flow->threads; k++) {
        failure |= state_copy(&flow->state, &found, flow->workers[k].largest, 1) != NULL;
        most = found > most || isnan(found) ? found : most;
    }
    *largest = imex_ranks_largest(channel_ranks(flow), most);
    return failure ? "the GPU failed while the velocity was transformed" : NULL;
}

const char *channel_advection_rate(const channel *flow, double *rate) {
    return find_largest(flow, true, rate);
}

const char *channel_largest_divergence(const channel *flow, double *largest) {
    return find_largest(flow, false, largest);
}

const double *channel_velocity_plane(const channel *flow, int64_t j) {
    const channel_worker *worker = &flow->workers[0];
    const channel_grid *grid = &flow->grid;
    const int64_t plane = channel_plane_values(grid);
    double *fetched = worker->plane + COMPONENTS * plane;
    const int64_t in_batch = (j - flow->planes.first) % flow->batch;
    if (in_batch == 0 &&
        flow->kernels->find_values(flow, worker, batch_from(flow, j), worker->values[0]))
        return NULL;
    for (int k = 0; k < COMPONENTS; k++) {
        const double *values = worker->values[0][k] + in_batch * plane;
        if (flow->state.gpu && flow->state.gpu->copy(fetched, values, plane))
            return NULL;
        values = flow->state.gpu ? fetched : values;
        for (int64_t z = 0; z < grid->nz; z++)
            for (int64_t x = 0; x < grid->nx; x++)
                worker->plane[COMPONENTS * (z * grid->nx + x) + k] = values[z * grid->pitch + x];
    }
    return worker->plane;
}
