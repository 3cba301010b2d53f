#include "problems/channel/storage.h"

#include "problems/channel/kernels.h"
#include "problems/channel/pipeline.h"
#include "problems/device.h"

#include <stdlib.h>
#include <string.h>

/* Laid out twice by the same code: first with no memory, to measure it. */
typedef struct {
    double *memory;
    int64_t used;
} pool;

/* The arrays are aligned for cuSPARSE, and staggered so that they do not share cache sets. */
static double *arena_alloc(pool *from, int64_t values) {
    enum { ALIGNMENT = 16 };
    double *start = from->memory ? from->memory + from->used : NULL;
    from->used += ((values + ALIGNMENT - 1) / ALIGNMENT | 1) * ALIGNMENT;
    return start;
}

static int64_t solve_scratch(const channel *flow) {
    return channel_ranks(flow)->count > 1 ? 1 : flow->kernels->solve_scratch(flow);
}

static void lay_out_cpu_worker(const channel *flow, pool *from, channel_worker *worker) {
    const int64_t modes = 2 * flow->grid.modes,
                  values = flow->batch * channel_plane_values(&flow->grid);
    for (int k = 0; k < COMPONENTS; k++) {
        worker->modes[k] = arena_alloc(from, flow->batch * modes);
        worker->values[0][k] = arena_alloc(from, values);
        worker->values[1][k] = arena_alloc(from, values);
    }
    worker->flux = arena_alloc(from, values);
    for (int k = 0; k < FLUXES; k++)
        worker->ring[k] = arena_alloc(from, channel_ring_planes(flow) * modes);
    worker->solve_scratch = arena_alloc(from, solve_scratch(flow));
}

/* A solve and the transforms never run at once, so they take turns in one array. */
static void lay_out_gpu_worker(const channel *flow, pool *from, channel_worker *worker) {
    const int64_t transforms = flow->kernels->transform_scratch(flow), solves = solve_scratch(flow);
    from->used += from->used % 32; /* cuFFT's work areas are aligned as cudaMalloc's are */
    double *shared = arena_alloc(from, transforms > solves ? transforms : solves);
    worker->solve_scratch = shared;
    for (int k = 0; shared && k < COMPONENTS; k++)
        worker->values[0][k] =
            shared + k * channel_gpu_planes(flow) * channel_plane_values(&flow->grid);
}

/* The tables come first, if they need a copy on a GPU. */
static int64_t lay_out(const channel *flow, double *memory, double **pipeline) {
    pool from = {memory, 0};
    channel_worker measured;
    arena_alloc(&from, flow->state.gpu ? channel_table_values(&flow->grid) : 0);
    for (int k = 0; k < flow->threads; k++) {
        channel_worker *worker = memory ? &flow->workers[k] : &measured;
        (flow->state.gpu ? lay_out_gpu_worker : lay_out_cpu_worker)(flow, &from, worker);
        worker->response = arena_alloc(&from, 2 * flow->shape.ny);
        worker->largest = arena_alloc(&from, 1);
    }
    *pipeline =
        arena_alloc(&from, channel_ranks(flow)->count > 1 ? channel_pipeline_values(flow) : 0);
    return from.used;
}

static int64_t working_values(const channel *flow) {
    return lay_out(flow, NULL, &(double *){NULL});
}

/* The tables, a plane of vectors for output, room to fetch a plane from a GPU, and messages. */
static int64_t host_values(const channel *flow) {
    return channel_table_values(&flow->grid) +
           (COMPONENTS + 1) * channel_plane_values(&flow->grid) +
           (channel_ranks(flow)->count > 1 ? channel_pipeline_host_values(flow) : 0);
}

/* Until the CPU's plans are made, each is taken to hold a batch of values. */
static int64_t working_bytes(const channel *flow) {
    const int64_t batch = flow->batch * channel_plane_values(&flow->grid);
    int64_t bytes = (working_values(flow) + (flow->state.gpu ? 2 * flow->state.ghosts : 0)) *
                    (int64_t)sizeof(double);
    for (int k = 0; !flow->state.gpu && k < flow->threads; k++)
        bytes +=
            flow->workers ? imex_fft_bytes(flow->workers[k].fft) : batch * (int64_t)sizeof(double);
    return bytes;
}

int64_t channel_bytes(const channel *flow) {
    const int64_t values =
        host_values(flow) + 2 * flow->state.ghosts + (flow->state.gpu ? flow->state.values : 0);
    return working_bytes(flow) + values * (int64_t)sizeof(double);
}

int64_t channel_device_bytes(const channel *flow) {
    return flow->state.gpu ? working_bytes(flow) : 0;
}

/* The CPU's scratch starts as zeros, as the unused planes of a batch are transformed with the rest.
 */
static const char *allocate_storage(channel *flow) {
    const problem_kernels *gpu = flow->state.gpu;
    if (!gpu) {
        flow->storage = imex_allocate(working_values(flow));
        if (flow->storage)
            memset(flow->storage, 0, (size_t)working_values(flow) * sizeof(double));
        return flow->storage ? NULL : "out of memory for the channel's scratch";
    }
    const char *failure = flow->kernels->open(flow);
    failure = failure ? failure : gpu->allocate(&flow->storage, working_values(flow));
    return failure ? failure
                   : gpu->copy(flow->storage, flow->tables, channel_table_values(&flow->grid));
}

const char *channel_prepare(channel *flow) {
    flow->tables = imex_allocate(host_values(flow));
    flow->workers = calloc((size_t)flow->threads, sizeof *flow->workers);
    if (!flow->tables || !flow->workers)
        return "out of memory for the channel's tables";
    channel_fill_tables(&flow->shape, flow->tables);
    channel_point_at_tables(&flow->grid, flow->tables);
    const char *failure = allocate_storage(flow);
    if (failure)
        return failure;
    channel_point_at_tables(&flow->working, flow->state.gpu ? flow->storage : flow->tables);
    lay_out(flow, flow->storage, &flow->pipeline);
    flow->workers[0].plane = flow->tables + channel_table_values(&flow->grid);
    flow->messages = flow->workers[0].plane + (COMPONENTS + 1) * channel_plane_values(&flow->grid);
    if (flow->state.gpu)
        return flow->kernels->bind(flow);
    for (int k = 0; k < flow->threads; k++) {
        imex_fft *fft = flow->workers[k].fft = imex_fft_create();
        if (imex_fft_plan_planes(fft, flow->batch, flow->shape.nz, flow->shape.nx))
            return imex_fft_message(fft);
    }
    return NULL;
}

void channel_release(channel *flow) {
    for (int k = 0; flow->workers && k < flow->threads; k++)
        imex_fft_destroy(flow->workers[k].fft);
    if (flow->libraries)
        flow->kernels->close(flow);
    if (flow->state.gpu)
        flow->state.gpu->release(flow->storage);
    else
        imex_free(flow->storage);
    state_release(&flow->state);
    imex_free(flow->tables);
    free(flow->workers);
    flow->tables = flow->storage = NULL;
    flow->workers = NULL;
    flow->libraries = NULL;
}
