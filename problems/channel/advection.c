/* A slice needs the fluxes of three cells, and a cell's fluxes need the velocity in the cell below.
 * So the planes pass through a pipeline, a batch at a time, which runs one cell ahead of the output
 * and is begun anew only for a block that does not follow the last. */
#include "problems/channel/advection.h"
#include "problems/channel/cpu_loops.h"

int channel_find_values(const channel *flow, const channel_worker *worker, channel_batch batch,
                        double *const values[COMPONENTS]) {
    const channel_grid *grid = &flow->working;
    const int64_t skipped = 2 * batch.begin * grid->modes, planes = batch.end - batch.begin;
    const velocity_task task = {*grid,
                                batch.first + batch.begin,
                                batch.slices + batch.begin * channel_width(grid),
                                batch.upper,
                                worker->modes[ALONG_X] + skipped,
                                worker->modes[ALONG_Y] + skipped,
                                worker->modes[ALONG_Z] + skipped};
    int failure = 0;
    channel_cpu_velocities(&task, planes, batch.as_divergence);
    for (int k = 0; k < COMPONENTS && !failure; k++)
        failure = (int)imex_fft_to_values(worker->fft, worker->modes[k], values[k]);
    return failure;
}

/* The fluxes' modes, for planes [begin, end) of the latest batch. */
static int find_fluxes(const channel *flow, const channel_worker *worker, int64_t begin,
                       int64_t end) {
    static const struct {
        int a, b;
    } fluxes[FLUXES] = {[FLUX_UU] = {ALONG_X, ALONG_Y},
                        [FLUX_WW] = {ALONG_Z, ALONG_Y},
                        [FLUX_UW] = {ALONG_X, ALONG_Z},
                        [FLUX_UV] = {ALONG_X, ALONG_Y},
                        [FLUX_WV] = {ALONG_Z, ALONG_Y}};
    const int64_t plane = channel_plane_values(&flow->working);
    const int64_t place = worker->batches * flow->batch % channel_ring_planes(flow);
    stacked fields[COMPONENTS];
    for (int k = 0; k < COMPONENTS; k++) {
        const double *batch = worker->values[worker->batches % 2][k] + begin * plane;
        const double *before = worker->values[1 - worker->batches % 2][k] + flow->batch * plane;
        fields[k] = (stacked){batch, (begin > 0 ? batch : before) - plane};
    }
    int failure = 0;
    for (int k = 0; k < FLUXES && !failure; k++) {
        const flux_task task = {flow->working, worker->next_cell + begin, fields[fluxes[k].a],
                                fields[fluxes[k].b], worker->flux + begin * plane};
        channel_cpu_flux(k, &task, end - begin);
        failure = (int)imex_fft_to_modes(worker->fft, worker->flux,
                                         worker->ring[k] + 2 * place * flow->working.modes);
    }
    return failure;
}

static int64_t clamp(int64_t value, int64_t least, int64_t most) {
    return value < least ? least : value > most ? most : value;
}

/* The block's slices need the velocity from cell first - 2, and the fluxes from cell first - 1, up
 * to cell first + count. Other planes of a batch are left as they were, and never used. */
static int next_batch(const channel *flow, channel_worker *worker, const imex_block *block) {
    const int64_t offset = worker->next_cell - block->first;
    const int64_t end = clamp(block->count + 1 - offset, 0, flow->batch);
    const int64_t begin = clamp(-2 - offset, 0, end), first_flux = clamp(-1 - offset, 0, end);
    const channel_batch batch = {block->u + offset * block->width, worker->next_cell, begin, end,
                                 .upper = 1};
    const int failure =
        channel_find_values(flow, worker, batch, worker->values[worker->batches % 2]) ||
        (first_flux < end && find_fluxes(flow, worker, first_flux, end));
    worker->batches++;
    worker->next_cell += flow->batch;
    return failure;
}

int channel_advection(const imex_block *block, void *user) {
    const channel *flow = user;
    channel_worker *worker = &flow->workers[block->thread];
    const int64_t batch = flow->batch, ring_planes = channel_ring_planes(flow);
    if (!block->follows || worker->next_cell != block->first + 1) {
        worker->batches = 0;
        worker->next_cell = block->first + 1 - (batch + 2) / batch * batch;
    }
    while (worker->next_cell <= block->first + 1)
        if (next_batch(flow, worker, block))
            return 1;
    tendency_task task = {.grid = flow->working,
                          .first = block->first,
                          .ring_modes = flow->working.modes,
                          .ring_planes = ring_planes,
                          .ring_first = ((worker->batches - 1) * batch - 2) % ring_planes,
                          .forcing = channel_forcing(flow),
                          .out = block->out};
    for (int k = 0; k < FLUXES; k++)
        task.ring[k] = worker->ring[k];
    channel_cpu_tendency(&task, block->count);
    return 0;
}
