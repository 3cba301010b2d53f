// A batch of slices takes three kernels and three calls of cuFFT, all in place in five arrays of
// whole planes. The velocity's modes are written to the first three, and transformed together. The
// five fluxes replace them, and are transformed back in two halves, so that cuFFT's work area is
// half as large. The tendency is read from there.
//
// cuFFT may mix the signals of a batch, so every plane that it gets is written first, with zeros if
// it is not used.
#include "problems/channel/device_advection.cuh"

#include <algorithm>

namespace gpu_channel {
namespace {

constexpr int64_t alignment = 32; // values, for a work area

int64_t array_values(const channel *flow) {
    return channel_gpu_planes(flow) * channel_plane_values(&flow->grid);
}

int64_t planes_in_half(const channel *flow) {
    return (FLUXES * channel_gpu_planes(flow) + 1) / 2;
}

int64_t half_values(const channel *flow) {
    return planes_in_half(flow) * channel_plane_values(&flow->grid);
}

// A plan's work area lies just beyond what it transforms.
int64_t work_offset(const channel *flow, int plan) {
    const int64_t end =
        plan == Libraries::TO_VALUES ? COMPONENTS * array_values(flow) : 2 * half_values(flow);
    return (end + alignment - 1) / alignment * alignment;
}

// Packed mode i lies at this place among all of a plane's modes.
__device__ int64_t unpacked(const channel_grid *grid, int64_t i) {
    const int64_t rows = grid->modes / grid->columns, row = i / grid->columns;
    return (2 * row < rows ? row : row + grid->nz - rows) * (grid->pitch / 2) + i % grid->columns;
}

struct WholeVelocity {
    channel_grid grid;
    channel_batch batch;
    double *arrays[COMPONENTS];
};

struct Components {
    pair of[COMPONENTS];
};

__device__ Components packed_velocity(const WholeVelocity *task, int64_t p, int64_t i) {
    const channel_grid *grid = &task->grid;
    const double *slice = task->batch.slices + p * channel_width(grid),
                 *mean = slice + channel_mean_at(grid, 0);
    const mode_velocity found =
        velocity_of(grid, slice, task->batch.first + p, task->batch.upper, i);
    const pair u = i == 0 ? pair{mean[0], 0} : found.u, w = i == 0 ? pair{mean[1], 0} : found.w;
    return {
        {u, task->batch.as_divergence ? divergence_of(grid, i, u, found.dv_dy, w) : found.v, w}};
}

// cuFFT needs the first column to equal its mirror image conjugated, so only that part is kept.
// Both rows of a pair find it by the same operations, and so agree to the last bit.
__device__ Components hermitian_velocity(const WholeVelocity *task, int64_t p, int64_t waves) {
    const int64_t columns = task->grid.columns, rows = task->grid.modes / columns,
                  size = waves < 0 ? -waves : waves;
    Components part = packed_velocity(task, p, size * columns);
    const Components mirror = packed_velocity(task, p, (rows - size) % rows * columns);
    const double sign = waves < 0 ? -1 : waves > 0 ? 1 : 0;
    for (int k = 0; k < COMPONENTS; k++)
        part.of[k] = {(part.of[k].re + mirror.of[k].re) / 2,
                      sign * (part.of[k].im - mirror.of[k].im) / 2};
    return part;
}

__device__ void whole_velocity_at(const WholeVelocity *task, int64_t p, int64_t i) {
    const channel_grid *grid = &task->grid;
    const int64_t row_modes = grid->pitch / 2, row = i / row_modes, column = i % row_modes;
    const int64_t waves = 2 * row <= grid->nz ? row : row - grid->nz,
                  rows = grid->modes / grid->columns;
    const bool is_kept = p >= task->batch.begin && p < task->batch.end && column < grid->columns &&
                         2 * waves < rows && -2 * waves < rows;
    const Components found =
        !is_kept ? Components{}
        : column == 0
            ? hermitian_velocity(task, p, waves)
            : packed_velocity(task, p, (waves < 0 ? rows + waves : waves) * grid->columns + column);
    for (int k = 0; k < COMPONENTS; k++)
        store_pair(task->arrays[k], p * grid->nz * row_modes + i, found.of[k]);
}

// The arrays hold the velocity in `used` cells from `first`, and `planes` in all.
struct Fluxes {
    channel_grid grid;
    int64_t first, used, planes;
    double *arrays;
};

// A thread climbs through the cells, and keeps the velocity below, which the fluxes overwrite. They
// are divided by the points of a plane, which the transform is not.
__device__ void fluxes_at(const Fluxes *task, int64_t, int64_t i) {
    const channel_grid *grid = &task->grid;
    const int64_t plane = channel_plane_values(grid), array = task->planes * plane;
    const double scale = 1 / static_cast<double>(grid->nx * grid->nz);
    const int64_t used = i % grid->pitch < grid->nx ? task->used : 0;
    double u_below = 0, v_below = 0, w_below = 0;
    for (int64_t p = 0; p < task->planes; p++) {
        double *at = task->arrays + p * plane + i, fluxes[FLUXES] = {};
        if (p < used) {
            const double u = at[ALONG_X * array], v = at[ALONG_Y * array], w = at[ALONG_Z * array];
            const double vv = vertical_flux(&grid->rows[task->first + p], v_below, v);
            fluxes[FLUX_UU] = u * u - vv, fluxes[FLUX_WW] = w * w - vv, fluxes[FLUX_UW] = u * w;
            fluxes[FLUX_UV] = face_flux(u_below, u, v_below);
            fluxes[FLUX_WV] = face_flux(w_below, w, v_below);
            u_below = u, v_below = v, w_below = w;
        }
        for (int k = 0; k < FLUXES; k++)
            at[k * array] = scale * fluxes[k];
    }
    if (task->planes % 2) // the plane that evens the two halves
        task->arrays[FLUXES * array + i] = 0;
}

__device__ void whole_tendency_at(const tendency_task *task, int64_t p, int64_t i) {
    tendency_at(task, p, i, unpacked(&task->grid, i));
    if (i == 0)
        mean_tendency_at(task, p);
}

cufftDoubleComplex *as_modes(double *values) {
    return reinterpret_cast<cufftDoubleComplex *>(values);
}

bool make_plan(channel *flow, int plan, size_t *work_bytes) {
    Libraries &own = libraries_of(flow->libraries);
    long long points[] = {flow->grid.nz, flow->grid.nx};
    const int rank = flow->grid.nz > 1 ? 2 : 1;
    const bool to_values = plan == Libraries::TO_VALUES;
    if (cufftCreate(&own.plans[plan]) != CUFFT_SUCCESS)
        return false;
    own.plan_count++;
    return cufftSetAutoAllocation(own.plans[plan], 0) == CUFFT_SUCCESS &&
           cufftMakePlanMany64(own.plans[plan], rank, points + 2 - rank, nullptr, 1, 0, nullptr, 1,
                               0, to_values ? CUFFT_Z2D : CUFFT_D2Z,
                               to_values ? COMPONENTS * channel_gpu_planes(flow)
                                         : planes_in_half(flow),
                               work_bytes) == CUFFT_SUCCESS &&
           cufftSetStream(own.plans[plan], problem_stream) == CUFFT_SUCCESS;
}

} // namespace

// The most planes with which two registers and all the scratch stay within 24 bytes a point; but a
// small grid may have a value for each thread of a launch. Each plane of the arrays takes half as
// much again as a work area. The integrator keeps three slices for each of the batch, and eight
// more.
int64_t batch(const channel *flow) {
    const int64_t ny = flow->planes.count, width = channel_width(&flow->grid),
                  for_plane = 3 * FLUXES * channel_plane_values(&flow->grid) / 2;
    const int64_t room =
        std::max<int64_t>(ny * (2997 * flow->grid.nx * flow->grid.nz / 1000 - 2 * width),
                          int64_t{most_blocks} * block_threads);
    const int64_t most =
        std::clamp<int64_t>((room - 4 * for_plane - 8 * width) / (for_plane + 3 * width), 1, ny);
    const int64_t batches = (ny + most - 1) / most;
    return (ny + batches - 1) / batches;
}

// Until the plans are made, cuFFT is taken to need as much as it transforms.
int64_t transform_scratch(const channel *flow) {
    return flow->libraries ? flow->scratch_of_plans
                           : work_offset(flow, Libraries::TO_MODES) + half_values(flow);
}

const char *make_plans(channel *flow) {
    flow->scratch_of_plans = 0;
    for (const int plan : {Libraries::TO_VALUES, Libraries::TO_MODES}) {
        size_t bytes = 0;
        if (!make_plan(flow, plan, &bytes))
            return "cuFFT could not plan the channel's transforms";
        const auto work = static_cast<int64_t>((bytes + sizeof(double) - 1) / sizeof(double));
        flow->scratch_of_plans = std::max(flow->scratch_of_plans, work_offset(flow, plan) + work);
    }
    return nullptr;
}

const char *bind_plans(const channel *flow) {
    for (const int plan : {Libraries::TO_VALUES, Libraries::TO_MODES})
        if (cufftSetWorkArea(libraries_of(flow->libraries).plans[plan],
                             flow->workers->values[0][0] + work_offset(flow, plan)) !=
            CUFFT_SUCCESS)
            return "cuFFT did not take its work area";
    return nullptr;
}

int find_values(const channel *flow, const channel_worker *, channel_batch batch,
                double *const values[COMPONENTS]) {
    const WholeVelocity task = {
        flow->working, batch, {values[ALONG_X], values[ALONG_Y], values[ALONG_Z]}};
    return over_planes<WholeVelocity, whole_velocity_at>(&task, channel_gpu_planes(flow),
                                                         channel_plane_values(&flow->grid) / 2) ||
           cufftExecZ2D(libraries_of(flow->libraries).plans[Libraries::TO_VALUES],
                        as_modes(values[0]), values[0]);
}

int advection(const imex_block *block, void *user) {
    const auto *flow = static_cast<const channel *>(user);
    double *const *values = flow->workers->values[0];
    const int64_t plane = channel_plane_values(&flow->grid), planes = channel_gpu_planes(flow);
    const channel_batch cells = {
        block->u - 2 * block->width, block->first - 2, 0, block->count + 3, 1, false};
    const Fluxes fluxes = {flow->working, cells.first, cells.end, planes, values[0]};
    if (find_values(flow, flow->workers, cells, values) ||
        over_planes<Fluxes, fluxes_at>(&fluxes, 1, plane))
        return 1;
    for (double *half : {values[0], values[0] + half_values(flow)})
        if (cufftExecD2Z(libraries_of(flow->libraries).plans[Libraries::TO_MODES], half,
                         as_modes(half)))
            return 1;
    tendency_task task = {flow->working,         block->first, {}, plane / 2, planes, 1,
                          channel_forcing(flow), block->out};
    for (int k = 0; k < FLUXES; k++)
        task.ring[k] = values[0] + k * array_values(flow);
    return over_planes<tendency_task, whole_tendency_at>(&task, block->count, flow->grid.modes) !=
           0;
}

} // namespace gpu_channel
