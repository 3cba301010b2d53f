// A GPU's loops over the channel's formulas, and its banded solves, which are cuSPARSE's.
#include "problems/channel/kernels.h"
#include "problems/launch.cuh"

#include <algorithm>
#include <cusparse.h>

namespace {

template <class Task, void (*formula)(const Task *, int64_t, int64_t)>
__global__ void planes_kernel(const __grid_constant__ Task task, int64_t planes, int64_t entries) {
    for (int64_t k = first_index(); k < planes * entries; k += index_stride())
        formula(&task, k / entries, k % entries);
}

template <class Task, void (*formula)(const Task *, int64_t, int64_t)>
int over_planes(const Task *task, int64_t planes, int64_t entries) {
    return launch(planes_kernel<Task, formula>, planes * entries, *task, planes, entries);
}

template <void (*formula)(const flux_task *, int64_t, int64_t)>
int flux(const flux_task *task, int64_t planes) {
    return over_planes<flux_task, formula>(task, planes, channel_plane_values(&task->grid));
}

__device__ void any_velocity_at(const velocity_task *task, int64_t p, int64_t i) {
    velocity_at(task, p, i);
    if (i == 0)
        mean_velocity_at(task, p);
}

__device__ void any_tendency_at(const tendency_task *task, int64_t p, int64_t i) {
    tendency_at(task, p, i);
    if (i == 0)
        mean_tendency_at(task, p);
}

int velocities(const velocity_task *task, int64_t planes) {
    return over_planes<velocity_task, any_velocity_at>(task, planes, task->grid.modes);
}

int divergence(const velocity_task *task, int64_t planes) {
    return over_planes<velocity_task, divergence_at>(task, planes, task->grid.modes);
}

int tendency(const tendency_task *task, int64_t planes) {
    return over_planes<tendency_task, any_tendency_at>(task, planes, task->grid.modes);
}

int product(const product_task *task, int64_t planes) {
    return over_planes<product_task, product_at>(task, planes, 2 * task->grid.modes);
}

struct Size {
    size_task task;
    __device__ double operator()(int64_t k) const {
        const int64_t line = k / task.grid.nx;
        return size_at(&task, line / task.grid.nz,
                       line % task.grid.nz * task.grid.pitch + k % task.grid.nx);
    }
};

int largest(const size_task *task, int64_t planes, double *slot, double *found) {
    return find_largest(Size{*task}, planes * task->grid.nz * task->grid.nx, slot, found);
}

// cuSPARSE wants whole diagonals, which it overwrites. So the lines go through a workspace in
// parts: five diagonals, the right-hand sides, and then the library's buffer.
enum { RIGHT_SIDES = 5, BUFFER = 6, ARRAYS = 8, PARTS = 8, FEWEST_LINES = 512, SPARE_VALUES = 256 };

int64_t lines_at_once(const channel_grid *grid) {
    const int64_t lines = 2 * grid->modes,
                  part = std::max<int64_t>((lines + PARTS - 1) / PARTS, FEWEST_LINES);
    return std::min({lines, part, INT32_MAX / 2 / grid->ny});
}

// A multiple of 128 bytes.
__host__ __device__ int64_t array_values(int64_t lines, int64_t ny) {
    return (lines * ny + 15) / 16 * 16;
}

int64_t solve_scratch(const channel_grid *grid) {
    return ARRAYS * array_values(lines_at_once(grid), grid->ny) + SPARE_VALUES;
}

__host__ __device__ double *array_of(const solve_task *task, int array) {
    return task->scratch + array * array_values(task->count, task->grid.ny);
}

template <bool on_faces> __device__ double &state_at(const solve_task *task, int64_t j, int64_t i) {
    return task->state[j * channel_width(&task->grid) + (on_faces ? 0 : 2 * task->grid.modes) +
                       task->first + i];
}

template <bool on_faces> __device__ void gather_at(const solve_task *task, int64_t j, int64_t i) {
    const band_row band = (on_faces ? face_band : centre_band)(task->matrix, &task->grid.rows[j],
                                                               task->grid.k2[task->first + i]);
    const double entries[] = {band.below2, band.below, band.diagonal, band.above, band.above2};
    for (int k = on_faces ? 0 : 1; k < (on_faces ? 5 : 4); k++)
        array_of(task, k)[j * task->count + i] = entries[k];
    array_of(task, RIGHT_SIDES)[j * task->count + i] = state_at<on_faces>(task, j, i);
}

// QR would leave round-off in the wall's v.
template <bool on_faces> __device__ void scatter_at(const solve_task *task, int64_t j, int64_t i) {
    state_at<on_faces>(task, j, i) =
        on_faces && j == 0 ? 0 : array_of(task, RIGHT_SIDES)[j * task->count + i];
}

template <bool on_faces> bool solve_field(const solve_task *task) {
    const auto handle = static_cast<cusparseHandle_t>(task->library);
    const int ny = static_cast<int>(task->grid.ny), lines = static_cast<int>(task->count);
    const auto array = [&](int k) { return array_of(task, k); };
    return over_planes<solve_task, gather_at<on_faces>>(task, ny, lines) == 0 &&
           (on_faces ? cusparseDgpsvInterleavedBatch(handle, 0, ny, array(0), array(1), array(2),
                                                     array(3), array(4), array(RIGHT_SIDES), lines,
                                                     array(BUFFER))
                     : cusparseDgtsvInterleavedBatch(handle, 0, ny, array(1), array(2), array(3),
                                                     array(RIGHT_SIDES), lines, array(BUFFER))) ==
               CUSPARSE_STATUS_SUCCESS &&
           over_planes<solve_task, scatter_at<on_faces>>(task, ny, lines) == 0;
}

int solve(const solve_task *task) {
    return !solve_field<true>(task) || (task->matrix.viscous != 0 && !solve_field<false>(task));
}

// Across ranks each line takes one thread, as cuSPARSE cannot go on from a neighbour's elimination.
__device__ double &carried(const solve_task *task, int row, int64_t i) {
    return task->carries[row * task->count + i];
}

__device__ double &factor(const solve_task *task, int array, int64_t j, int64_t i) {
    return task->scratch[(array * task->planes.count + j) * task->count + i];
}

__device__ void eliminate_line(const solve_task *task, int64_t, int64_t i) {
    const auto in = [&](int row) -> double & { return carried(task, row, i); };
    eliminated_row one_up = {in(NEAR_1), in(FAR_1), in(FACE_1)},
                   two_up = {in(NEAR_2), in(FAR_2), in(FACE_2)};
    eliminated_row centre = {in(CENTRE_NEAR), 0, in(CENTRE_1)};
    const double k2 = task->grid.k2[task->first + i];
    for (int64_t j = 0; j < task->planes.count; j++) {
        const channel_row *row = &task->grid.rows[task->planes.first + j];
        double &v = state_at<true>(task, j, i), &omega = state_at<false>(task, j, i);
        const eliminated_row face =
            eliminate_five(face_band(task->matrix, row, k2), v, one_up, two_up);
        centre = eliminate_three(centre_band(task->matrix, row, k2), omega, centre);
        two_up = one_up;
        one_up = face;
        factor(task, 0, j, i) = face.near, factor(task, 1, j, i) = face.far, v = face.r;
        factor(task, 2, j, i) = centre.near, omega = centre.r;
    }
    in(NEAR_1) = one_up.near, in(FAR_1) = one_up.far, in(FACE_1) = one_up.r;
    in(NEAR_2) = two_up.near, in(FAR_2) = two_up.far, in(FACE_2) = two_up.r;
    in(CENTRE_NEAR) = centre.near, in(CENTRE_1) = centre.r;
}

__device__ void substitute_line(const solve_task *task, int64_t, int64_t i) {
    const auto in = [&](int row) -> double & { return carried(task, row, i); };
    double one_down = in(FACE_ABOVE), two_down = in(FACE_2_ABOVE), centre = in(CENTRE_ABOVE);
    for (int64_t j = task->planes.count - 1; j >= 0; j--) {
        const double v = state_at<true>(task, j, i) -=
            factor(task, 0, j, i) * one_down + factor(task, 1, j, i) * two_down;
        centre = state_at<false>(task, j, i) -= factor(task, 2, j, i) * centre;
        two_down = one_down;
        one_down = v;
    }
    in(FACE_ABOVE) = one_down, in(FACE_2_ABOVE) = two_down, in(CENTRE_ABOVE) = centre;
}

template <void (*sweep)(const solve_task *, int64_t, int64_t)>
int over_lines(const solve_task *task) {
    return over_planes<solve_task, sweep>(task, 1, task->count);
}

__global__ void hold_kernel(const __grid_constant__ solve_task task, double bulk) {
    if (first_index() == 0)
        hold_flow_rate(&task.grid, task.matrix, bulk, task.state + channel_mean_at(&task.grid, 0),
                       channel_width(&task.grid), task.scratch);
}

int hold(const solve_task *task, double bulk) {
    return launch(hold_kernel, 1, *task, bulk);
}

const char *open_solver(const channel_grid *grid, const double *any, void **library) {
    cusparseHandle_t handle = nullptr;
    if (cusparseCreate(&handle) != CUSPARSE_STATUS_SUCCESS)
        return "cuSPARSE could not be started";
    *library = handle;
    const int ny = static_cast<int>(grid->ny), lines = static_cast<int>(lines_at_once(grid));
    size_t five = 0, three = 0;
    if (cusparseDgpsvInterleavedBatch_bufferSizeExt(handle, 0, ny, any, any, any, any, any, any,
                                                    lines, &five) ||
        cusparseDgtsvInterleavedBatch_bufferSizeExt(handle, 0, ny, any, any, any, any, lines,
                                                    &three))
        return "cuSPARSE did not give the size of its buffer";
    const auto room = static_cast<size_t>(solve_scratch(grid) - BUFFER * array_values(lines, ny));
    return std::max(five, three) <= room * sizeof(double)
               ? nullptr
               : "this cuSPARSE wants a larger buffer than the channel keeps for it";
}

void close_solver(void *library) {
    static_cast<void>(cusparseDestroy(static_cast<cusparseHandle_t>(library)));
}

} // namespace

extern "C" const channel_kernels channel_gpu_kernels = {velocities,
                                                        divergence,
                                                        flux<normal_flux_at>,
                                                        flux<shear_flux_at>,
                                                        flux<face_flux_at>,
                                                        tendency,
                                                        product,
                                                        largest,
                                                        lines_at_once,
                                                        solve_scratch,
                                                        solve,
                                                        hold,
                                                        over_lines<eliminate_line>,
                                                        over_lines<substitute_line>,
                                                        open_solver,
                                                        close_solver};
