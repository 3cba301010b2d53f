// cuSPARSE wants whole diagonals, which it overwrites. So the lines go through a workspace in
// parts: five diagonals, the right-hand sides, and then the library's buffer.
#include "problems/channel/device_sparse.cuh"

#include <algorithm>

namespace gpu_channel {
namespace {

enum { RIGHT_SIDES = 5, BUFFER = 6, ARRAYS = 8, PARTS = 8, FEWEST_LINES = 512, SPARE_VALUES = 256 };

// A multiple of 128 bytes.
__host__ __device__ int64_t array_values(int64_t lines, int64_t ny) {
    return (lines * ny + 15) / 16 * 16;
}

__host__ __device__ double *array_of(const solve_task *task, int array) {
    return task->scratch + array * array_values(task->count, task->grid.ny);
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
    cusparseHandle_t handle = libraries_of(task->libraries).sparse;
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

} // namespace

int64_t sparse_lines(const channel_grid *grid) {
    const int64_t lines = 2 * grid->modes,
                  part = std::max<int64_t>((lines + PARTS - 1) / PARTS, FEWEST_LINES);
    return std::min({lines, part, INT32_MAX / 2 / grid->ny});
}

int64_t sparse_scratch(const channel_grid *grid) {
    return ARRAYS * array_values(sparse_lines(grid), grid->ny) + SPARE_VALUES;
}

const char *open_sparse(const channel *flow) {
    const channel_grid *grid = &flow->grid;
    const double *any = flow->storage;
    cusparseHandle_t handle = nullptr;
    if (cusparseCreate(&handle) != CUSPARSE_STATUS_SUCCESS)
        return "cuSPARSE could not be started";
    libraries_of(flow->libraries).sparse = handle;
    if (cusparseSetStream(handle, problem_stream) != CUSPARSE_STATUS_SUCCESS)
        return "cuSPARSE did not take the stream";
    const int ny = static_cast<int>(grid->ny), lines = static_cast<int>(sparse_lines(grid));
    size_t five = 0, three = 0;
    if (cusparseDgpsvInterleavedBatch_bufferSizeExt(handle, 0, ny, any, any, any, any, any, any,
                                                    lines, &five) ||
        cusparseDgtsvInterleavedBatch_bufferSizeExt(handle, 0, ny, any, any, any, any, lines,
                                                    &three))
        return "cuSPARSE did not give the size of its buffer";
    const auto room = static_cast<size_t>(sparse_scratch(grid) - BUFFER * array_values(lines, ny));
    return std::max(five, three) <= room * sizeof(double)
               ? nullptr
               : "this cuSPARSE wants a larger buffer than the channel keeps for it";
}

int solve_by_sparse(const solve_task *task) {
    return !solve_field<true>(task) || (task->matrix.viscous != 0 && !solve_field<false>(task));
}

} // namespace gpu_channel
