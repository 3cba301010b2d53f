// Neighbouring threads take neighbouring lines, so their accesses coalesce. A mode's real and
// imaginary lines have the same factors, which are kept once, between the two kernels.
#include "problems/channel/device_solve.cuh"

namespace gpu_channel {
namespace {

// A line is one long chain, so its thread fetches so many rows ahead.
constexpr int rows_at_once = 8;
enum { FACE_NEAR, FACE_FAR, CENTRE_FACTOR };

__host__ __device__ int64_t pairs_in(int64_t lines) {
    return lines / 2 + 1;
}

__device__ double &factor(const solve_task *task, int array, int64_t j, int64_t i) {
    const int64_t pair = (task->first + i) / 2 - task->first / 2;
    return task->scratch[(array * task->planes.count + j) * pairs_in(task->count) + pair];
}

__device__ double carried(const solve_task *task, int row, int64_t i) {
    return task->carries ? task->carries[row * task->count + i] : 0;
}

__device__ void pass_on(const solve_task *task, int row, int64_t i, double value) {
    if (task->carries)
        task->carries[row * task->count + i] = value;
}

// Calls step(j, what fetch(j) gave) for each plane, upwards or downwards.
template <bool upwards, class Fetch, class Step>
__device__ void along_line(const solve_task *task, Fetch fetch, Step step) {
    const int64_t count = task->planes.count;
    const auto plane = [&](int64_t turn) { return upwards ? turn : count - 1 - turn; };
    for (int64_t first = 0; first < count; first += rows_at_once) {
        decltype(fetch(0)) ahead[rows_at_once] = {};
#pragma unroll
        for (int k = 0; k < rows_at_once; k++)
            if (first + k < count)
                ahead[k] = fetch(plane(first + k));
#pragma unroll
        for (int k = 0; k < rows_at_once; k++)
            if (first + k < count)
                step(plane(first + k), ahead[k]);
    }
}

template <bool on_faces> __device__ void eliminate_line(const solve_task *task, int64_t i) {
    const auto in = [&](int row) { return carried(task, row, i); };
    eliminated_row one_up = on_faces ? eliminated_row{in(NEAR_1), in(FAR_1), in(FACE_1)}
                                     : eliminated_row{in(CENTRE_NEAR), 0, in(CENTRE_1)};
    eliminated_row two_up =
        on_faces ? eliminated_row{in(NEAR_2), in(FAR_2), in(FACE_2)} : eliminated_row{};
    const double k2 = task->grid.k2[task->first + i];
    const bool keeps_factors = i == 0 || (task->first + i) % 2 == 0;
    along_line<true>(
        task, [&](int64_t j) { return state_at<on_faces>(task, j, i); },
        [&](int64_t j, double r) {
            const channel_row *row = &task->grid.rows[task->planes.first + j];
            const eliminated_row next =
                on_faces ? eliminate_five(face_band(task->matrix, row, k2), r, one_up, two_up)
                         : eliminate_three(centre_band(task->matrix, row, k2), r, one_up);
            two_up = one_up;
            one_up = next;
            state_at<on_faces>(task, j, i) = next.r;
            if (keeps_factors)
                factor(task, on_faces ? FACE_NEAR : CENTRE_FACTOR, j, i) = next.near;
            if (keeps_factors && on_faces)
                factor(task, FACE_FAR, j, i) = next.far;
        });
    pass_on(task, on_faces ? NEAR_1 : CENTRE_NEAR, i, one_up.near);
    pass_on(task, on_faces ? FACE_1 : CENTRE_1, i, one_up.r);
    if (on_faces) {
        pass_on(task, FAR_1, i, one_up.far);
        pass_on(task, NEAR_2, i, two_up.near);
        pass_on(task, FAR_2, i, two_up.far);
        pass_on(task, FACE_2, i, two_up.r);
    }
}

template <bool on_faces> __device__ void substitute_line(const solve_task *task, int64_t i) {
    double one_down = carried(task, on_faces ? FACE_ABOVE : CENTRE_ABOVE, i);
    double two_down = on_faces ? carried(task, FACE_2_ABOVE, i) : 0;
    const auto fetch = [&](int64_t j) {
        return eliminated_row{factor(task, on_faces ? FACE_NEAR : CENTRE_FACTOR, j, i),
                              on_faces ? factor(task, FACE_FAR, j, i) : 0,
                              state_at<on_faces>(task, j, i)};
    };
    along_line<false>(task, fetch, [&](int64_t j, eliminated_row row) {
        const double solved = row.r - (row.near * one_down + row.far * two_down);
        two_down = one_down;
        state_at<on_faces>(task, j, i) = one_down = solved;
    });
    pass_on(task, on_faces ? FACE_ABOVE : CENTRE_ABOVE, i, one_down);
    if (on_faces)
        pass_on(task, FACE_2_ABOVE, i, two_down);
}

// The lines of v, and then those of the vorticity, unless their matrix is the identity.
__host__ __device__ int64_t line_count(const solve_task &task) {
    return (task.matrix.viscous != 0 ? 2 : 1) * task.count;
}

// The response is one more line, in a warp of its own.
__host__ __device__ int64_t response_index(const solve_task &task) {
    return (line_count(task) + warp_lanes - 1) / warp_lanes * warp_lanes;
}

__global__ void eliminate_kernel(const __grid_constant__ solve_task task) {
    for (int64_t k = first_index(); k <= response_index(task); k += index_stride())
        if (k < task.count)
            eliminate_line<true>(&task, k);
        else if (k < line_count(task))
            eliminate_line<false>(&task, k - task.count);
        else if (k == response_index(task) && task.response && !task.carries)
            flow_rate_response(&task.grid, task.matrix, task.response);
}

__global__ void substitute_kernel(const __grid_constant__ solve_task task) {
    for (int64_t k = first_index(); k < line_count(task); k += index_stride())
        if (k < task.count)
            substitute_line<true>(&task, k);
        else
            substitute_line<false>(&task, k - task.count);
}

// One block makes the sums and the correction of hold_flow_rate. Every warp finds the whole sums.
__global__ void hold_kernel(const __grid_constant__ solve_task task, double bulk) {
    const channel_grid *grid = &task.grid;
    double flow = 0, flow_of_response = 0;
    for (int64_t j = threadIdx.x % warp_lanes; j < grid->ny; j += warp_lanes) {
        flow += grid->rows[j].height * task.state[channel_mean_at(grid, j)];
        flow_of_response += grid->rows[j].height * task.response[j];
    }
    const auto add = [](double a, double b) { return a + b; };
    flow = across_warp(flow, add);
    const double force = (2 * bulk - flow) / across_warp(flow_of_response, add);
    __syncthreads();
    for (int64_t j = threadIdx.x; j < grid->ny; j += block_threads)
        task.state[channel_mean_at(grid, j)] += force * task.response[j];
}

} // namespace

int64_t factor_scratch(const channel_grid *grid) {
    return FACTOR_ARRAYS * grid->ny * pairs_in(2 * grid->modes);
}

int eliminate(const solve_task *task) {
    return launch(eliminate_kernel, response_index(*task) + 1, *task);
}

int substitute(const solve_task *task) {
    return launch(substitute_kernel, line_count(*task), *task);
}

int hold(const solve_task *task, double bulk) {
    return launch(hold_kernel, block_threads, *task, bulk);
}

} // namespace gpu_channel
