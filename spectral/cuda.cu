// The transforms on a GPU: cuFFT in place, with one work area that both directions share.
#include "kernels/cuda/runtime.cuh"
#include "spectral/device.h"

#include <cufft.h>
#include <imexrk/detail/warps.cuh>

namespace imex::detail {
namespace {

struct Mode {
    int64_t plane, row, column;

    __device__ Mode(const imex_fft_box &box, int64_t i)
        : plane(i / imex_row_modes(&box) / box.points[1]),
          row(i / imex_row_modes(&box) % box.points[1]), column(i % imex_row_modes(&box)) {}
};

__global__ void dealias_kernel(const imex_fft_box box, const double *const u, double *const out) {
    for (int64_t i = first_index(); i < imex_fft_box_modes(&box); i += index_stride()) {
        const Mode mode(box, i);
        const bool kept = imex_mode_is_kept(mode.plane, box.points[0]) &&
                          imex_mode_is_kept(mode.row, box.points[1]) &&
                          imex_mode_is_kept(mode.column, box.points[2]);
        out[2 * i] = kept ? u[2 * i] : 0;
        out[2 * i + 1] = kept ? u[2 * i + 1] : 0;
    }
}

__global__ void differentiate_kernel(const __grid_constant__ imex_fft_box box,
                                     const imex_derivative task) {
    for (int64_t i = first_index(); i < imex_fft_box_modes(&box); i += index_stride()) {
        const Mode mode(box, i);
        const int64_t index = task.axis == 0 ? mode.plane : task.axis == 1 ? mode.row : mode.column;
        imex_scale_entry(IMEX_COMPLEX,
                         imex_derivative_factor(&box, task.axis, index, task.order, task.scale),
                         task.u, task.u, i);
    }
}

// cuFFT's result is undefined unless the first and the Nyquist columns equal their own mirror
// images conjugated. FFTW uses the part that does, so this keeps that part.
__global__ void symmetrise_kernel(const imex_fft_box box, imex_complex *const c) {
    const int64_t rows = box.points[0] * box.points[1], columns = box.points[2] % 2 ? 1 : 2;
    for (int64_t k = first_index(); k < rows * columns; k += index_stride()) {
        const int64_t row = k / columns, column = k % columns * (box.points[2] / 2);
        const int64_t mirror =
            (box.points[0] - row / box.points[1]) % box.points[0] * box.points[1] +
            (box.points[1] - row % box.points[1]) % box.points[1];
        if (mirror < row)
            continue;
        imex_complex &one = c[row * imex_row_modes(&box) + column];
        imex_complex &other = c[mirror * imex_row_modes(&box) + column];
        const imex_complex mean = imex_hermitian_part(one, other);
        other = {mean.re, -mean.im};
        one = mean;
    }
}

__global__ void unpack_kernel(const imex_fft_box box, const imex_complex *const packed,
                              imex_complex *const whole) {
    for (int64_t i = first_index(); i < imex_fft_box_modes(&box); i += index_stride())
        whole[i] = imex_unpacked_mode(&box, packed, i);
}

__global__ void pack_kernel(const imex_fft_box box, const imex_complex *const whole,
                            imex_complex *const packed) {
    for (int64_t i = first_index(); i < imex_packed_modes(&box); i += index_stride())
        packed[i] = imex_packed_mode(&box, whole, i);
}

// Makes a call with the plan's GPU as the calling thread's current one.
template <auto call, class Plan, class... Arguments>
imex_status on_own_gpu(Plan *plan, Arguments... arguments) {
    int callers_gpu = 0, own_gpu = 0;
    IMEX_TRY(select_gpu(plan->gpu, &callers_gpu, plan->report));
    const imex_status status = call(plan, arguments...);
    imex_report ignored;
    select_gpu(callers_gpu, &own_gpu, &ignored);
    return status;
}

imex_status check_fft(const imex_device_plan *plan, cufftResult result, const char *call) {
    return check_library(plan->report, result, CUFFT_ALLOC_FAILED, call);
}

template <class... Arguments>
imex_status run(const imex_device_plan *plan, void (*kernel)(imex_fft_box, Arguments...),
                int64_t count, const Arguments &...arguments) {
    return check(plan->report,
                 launch(kernel, blocks_for(count), 0, static_cast<cudaStream_t>(plan->stream),
                        *plan->box, arguments...),
                 "launching a kernel");
}

// Without its own layout arguments, cuFFT pads an in-place transform's rows as FFTW does.
imex_status make_handle(imex_device_plan *plan, cufftType type, size_t &work_bytes) {
    long long points[IMEX_AXES];
    int rank = 0;
    const long long batch = plan->box->of_planes ? plan->box->points[0] : 1;
    for (int axis = plan->box->of_planes ? 1 : 0; axis < IMEX_AXES; axis++)
        if (plan->box->points[axis] > 1 || axis == IMEX_AXES - 1)
            points[rank++] = plan->box->points[axis];
    cufftHandle &handle = plan->handles[plan->handle_count];
    IMEX_TRY(check_fft(plan, cufftCreate(&handle), "cufftCreate"));
    plan->handle_count++;
    IMEX_TRY(check_fft(plan, cufftSetAutoAllocation(handle, 0), "cufftSetAutoAllocation"));
    IMEX_TRY(check_fft(plan,
                       cufftMakePlanMany64(handle, rank, points, nullptr, 1, 0, nullptr, 1, 0, type,
                                           batch, &work_bytes),
                       "cufftMakePlanMany64"));
    return check_fft(plan, cufftSetStream(handle, static_cast<cudaStream_t>(plan->stream)),
                     "cufftSetStream");
}

imex_status make_plan(imex_device_plan *plan, int64_t *bytes) {
    size_t forward_bytes = 0, backward_bytes = 0;
    IMEX_TRY(check(plan->report, cudaGetDevice(&plan->gpu), "looking for the current GPU"));
    IMEX_TRY(make_handle(plan, CUFFT_D2Z, forward_bytes));
    IMEX_TRY(make_handle(plan, CUFFT_Z2D, backward_bytes));
    *bytes = static_cast<int64_t>(forward_bytes > backward_bytes ? forward_bytes : backward_bytes);
    if (*bytes == 0)
        return IMEX_OK;
    IMEX_TRY(allocate(*bytes, &plan->work_area, plan->report));
    for (const cufftHandle handle : plan->handles)
        IMEX_TRY(check_fft(plan, cufftSetWorkArea(handle, plan->work_area), "cufftSetWorkArea"));
    return IMEX_OK;
}

imex_status free_plan(imex_device_plan *plan) {
    release(plan->work_area); // freeing waits for the transforms that use it
    plan->work_area = nullptr;
    while (plan->handle_count > 0)
        static_cast<void>(cufftDestroy(plan->handles[--plan->handle_count]));
    return IMEX_OK;
}

void forget(imex_device_plan *plan) {
    if (plan->handle_count > 0)
        on_own_gpu<free_plan>(plan);
}

imex_status differentiate(const imex_device_plan *plan, imex_derivative task) {
    return run(plan, differentiate_kernel, imex_fft_box_modes(plan->box), task);
}

imex_status dealias(const imex_device_plan *plan, const double *u, double *out) {
    return run(plan, dealias_kernel, imex_fft_box_modes(plan->box), u, out);
}

imex_status transform(const imex_device_plan *plan, double *u) {
    return check_fft(plan,
                     cufftExecD2Z(plan->handles[0], u, reinterpret_cast<cufftDoubleComplex *>(u)),
                     "cufftExecD2Z");
}

imex_status transform_back(const imex_device_plan *plan, double *u) {
    return check_fft(plan,
                     cufftExecZ2D(plan->handles[1], reinterpret_cast<cufftDoubleComplex *>(u), u),
                     "cufftExecZ2D");
}

imex_status forward(const imex_device_plan *plan, double *u) {
    IMEX_TRY(transform(plan, u));
    const int64_t *points = plan->box->points;
    return differentiate(plan,
                         {0, 0, 1 / static_cast<double>(points[0] * points[1] * points[2]), u});
}

imex_status backward(const imex_device_plan *plan, double *u) {
    IMEX_TRY(run(plan, symmetrise_kernel, 2 * plan->box->points[0] * plan->box->points[1],
                 reinterpret_cast<imex_complex *>(u)));
    return transform_back(plan, u);
}

imex_status to_values(const imex_device_plan *plan, const double *modes, double *values) {
    IMEX_TRY(run(plan, unpack_kernel, imex_fft_box_modes(plan->box),
                 reinterpret_cast<const imex_complex *>(modes),
                 reinterpret_cast<imex_complex *>(values)));
    return transform_back(plan, values);
}

imex_status to_modes(const imex_device_plan *plan, double *values, double *modes) {
    IMEX_TRY(transform(plan, values));
    return run(plan, pack_kernel, imex_packed_modes(plan->box),
               reinterpret_cast<const imex_complex *>(values),
               reinterpret_cast<imex_complex *>(modes));
}

} // namespace
} // namespace imex::detail

namespace gpu = imex::detail;
extern "C" IMEX_API const imex_transforms imex_cuda_transforms = {
    gpu::make_plan,
    gpu::forget,
    gpu::on_own_gpu<gpu::forward>,
    gpu::on_own_gpu<gpu::backward>,
    gpu::on_own_gpu<gpu::dealias>,
    gpu::on_own_gpu<gpu::differentiate>,
    gpu::on_own_gpu<gpu::to_values>,
    gpu::on_own_gpu<gpu::to_modes>};
