// The transforms of boxes/basis.h, an axis at a time. A batch of pairs of lines is gathered into
// the scratch, transformed there by cuFFT, and put back. cuFFT may mix the round-off of a batch's
// lines, so a batch is of one component, and what it does not need is zeros.
#include "boxes/cuda/transform.cuh"

#include "boxes/cuda/terms.cuh"
#include "kernels/cuda/runtime.cuh"

namespace imex::detail {
namespace {

struct Batch {
    imex_basis basis;
    const double *numbers;
    imex_value *values;
    // Point j of line i is at (i / inner) outer_stride + (i % inner) inner_stride + j point_stride.
    int64_t lines, inner, outer_stride, inner_stride, point_stride;
    int64_t first_pair, pairs;
    imex_complex *slots;

    __device__ imex_value *line(int64_t pair, int part) const {
        const int64_t i = 2 * (first_pair + pair) + part;
        return i < lines ? values + i / inner * outer_stride + i % inner * inner_stride : nullptr;
    }
    __device__ imex_complex get(int64_t pair, int64_t j) const {
        const imex_value *re = line(pair, 0), *im = line(pair, 1);
        return {re ? re[j * point_stride] : 0, im ? im[j * point_stride] : 0};
    }
    __device__ void put(int64_t pair, int64_t j, imex_complex both) const {
        for (int part = 0; part < 2; part++)
            if (line(pair, part))
                line(pair, part)[j * point_stride] = part ? both.im : both.re;
    }

    // Neighbouring threads take neighbouring values of the array.
    __device__ int64_t pair_of(int64_t k) const {
        return point_stride == 1 ? k / basis.points : k % pairs;
    }
    __device__ int64_t point_of(int64_t k) const {
        return point_stride == 1 ? k % basis.points : k / pairs;
    }

    // What point j is multiplied by on its way to the slot.
    __device__ imex_complex phase(int64_t j) const {
        const double sign = j % 2 ? imex_odd_sign(basis.kind) : 1;
        return {sign * (basis.twiddle ? numbers[basis.twiddle + j] : 1),
                basis.twiddle ? sign * numbers[basis.twiddle + basis.points + j] : 0};
    }
};

__device__ imex_complex conjugate(imex_complex z) {
    return {z.re, -z.im};
}

__device__ imex_complex sum_of(imex_complex a, imex_complex b, double scale) {
    return {scale * (a.re + b.re), scale * (a.im + b.im)};
}

template <bool to_modes> __global__ void reorder_kernel(const __grid_constant__ Batch batch) {
    for (int64_t k = first_index(); k < batch.pairs * batch.basis.points; k += index_stride()) {
        const int64_t pair = batch.pair_of(k), j = batch.point_of(k);
        imex_complex &place =
            batch.slots[pair * batch.basis.points + imex_place_in_fft(&batch.basis, j)];
        if (to_modes)
            place = imex_multiply(batch.phase(j), batch.get(pair, j));
        else
            batch.put(pair, j, imex_multiply(conjugate(batch.phase(j)), place));
    }
}

template <bool to_modes> __global__ void mix_kernel(const __grid_constant__ Batch batch) {
    const int64_t n = batch.basis.points;
    for (int64_t k = first_index(); k < batch.pairs * n; k += index_stride()) {
        const int64_t pair = batch.pair_of(k), mode = batch.point_of(k),
                      partner = imex_partner(&batch.basis, mode);
        const imex_complex own = imex_mixing(batch.numbers, &batch.basis, mode),
                           other = imex_mixing(batch.numbers, &batch.basis, partner);
        imex_complex *slot = batch.slots + pair * n;
        if (to_modes)
            batch.put(pair, mode,
                      sum_of(imex_multiply(own, slot[mode]),
                             imex_multiply(conjugate(own), slot[partner]),
                             1 / static_cast<double>(n)));
        else
            slot[imex_opposite(mode, n)] =
                sum_of(imex_multiply(conjugate(own), batch.get(pair, mode)),
                       imex_multiply(other, batch.get(pair, partner)), 1);
    }
}

imex_status check_fft(const imex_box_run *run, cufftResult result, const char *call) {
    return check_library(run->report, result, CUFFT_ALLOC_FAILED, call);
}

void transform_axis(imex_box_run *run, imex_box_view modes, const imex_basis *basis, int axis,
                    bool to_modes) {
    const BoxGpu &gpu = gpu_of(run);
    const imex_box_plan &plan = run->placed_plan;
    const int outer = axis == 0 ? 1 : 0, inner = axis == 2 ? 1 : 2;
    Batch batch = {*basis,
                   plan.numbers,
                   modes.values,
                   plan.slices * plan.plane / basis->points,
                   plan.points[inner],
                   modes.stride[outer],
                   modes.stride[inner],
                   modes.stride[axis],
                   0,
                   gpu.ffts[axis].pairs,
                   reinterpret_cast<imex_complex *>(gpu.scratch)};
    auto *slots = reinterpret_cast<cufftDoubleComplex *>(gpu.scratch);
    const int64_t count = batch.pairs * basis->points;
    for (; 2 * batch.first_pair < batch.lines && run->status == IMEX_OK;
         batch.first_pair += batch.pairs) {
        queue(run, to_modes ? reorder_kernel<true> : mix_kernel<false>, count, batch);
        if (run->status == IMEX_OK)
            run->status =
                check_fft(run, cufftExecZ2Z(gpu.ffts[axis].handle, slots, slots, CUFFT_FORWARD),
                          "cufftExecZ2Z");
        queue(run, to_modes ? mix_kernel<true> : reorder_kernel<false>, count, batch);
    }
}

// Between the layouts of values and of modes, through the window.
void rearrange(imex_box_run *run, imex_box_array array, imex_box_view to, imex_box_view from) {
    const BoxGpu &gpu = gpu_of(run);
    for (int64_t first = 0; first < run->plan.slices && array.components > 1 && run->plan.plane > 1;
         first += gpu.slab_slices) {
        const int64_t count = imex_min(gpu.slab_slices, run->plan.slices - first);
        copy_slices(run, gpu.window, imex_view_from(from, 0, first), array.used, count);
        copy_slices(run, imex_view_from(to, 0, first), gpu.window, array.used, count);
    }
}

imex_status plan_axis(imex_box_run *run, int axis, size_t *work_bytes) {
    BoxFft &fft = gpu_of(run).ffts[axis];
    long long points = run->plan.points[axis];
    IMEX_TRY(check_fft(run, cufftCreate(&fft.handle), "cufftCreate"));
    fft.is_made = true;
    IMEX_TRY(check_fft(run, cufftSetAutoAllocation(fft.handle, 0), "cufftSetAutoAllocation"));
    IMEX_TRY(check_fft(run,
                       cufftMakePlanMany64(fft.handle, 1, &points, nullptr, 1, 0, nullptr, 1, 0,
                                           CUFFT_Z2Z, fft.pairs, work_bytes),
                       "cufftMakePlanMany64"));
    return check_fft(run, cufftSetStream(fft.handle, gpu_of(run).stream), "cufftSetStream");
}

} // namespace

int64_t size_batches(const imex_box_run *run, int64_t values, BoxGpu &gpu) {
    const imex_box_plan &plan = run->plan;
    int64_t largest = 0;
    for (int a = run->box->is_spectral ? 0 : 1; a < plan.axes; a++) {
        const int64_t pairs = imex_divide_up(plan.slices * plan.plane / plan.points[a], 2);
        gpu.ffts[a].pairs =
            imex_divide_up(pairs, imex_divide_up(pairs, imex_max(1, values / 2 / plan.points[a])));
        largest = imex_max(largest, 2 * gpu.ffts[a].pairs * plan.points[a]);
    }
    return largest;
}

// cuFFT needs a work area as large as its batch for most sizes, but up to eight times that for
// some.
imex_status plan_ffts(imex_box_run *run) {
    BoxGpu &gpu = gpu_of(run);
    int64_t most_bytes = 0;
    for (int a = 0; a < IMEX_BOX_AXES; a++) {
        size_t bytes = 0;
        if (gpu.ffts[a].pairs > 0 && run->plan.points[a] > 1)
            IMEX_TRY(plan_axis(run, a, &bytes));
        most_bytes = imex_max(most_bytes, static_cast<int64_t>(bytes));
    }
    if (most_bytes > gpu.work_doubles * static_cast<int64_t>(sizeof(double)))
        IMEX_TRY(allocate(most_bytes, &gpu.larger_work_area, run->report));
    for (const BoxFft &fft : gpu.ffts)
        if (fft.is_made)
            IMEX_TRY(
                check_fft(run,
                          cufftSetWorkArea(fft.handle, gpu.larger_work_area ? gpu.larger_work_area
                                                                            : gpu.work_area),
                          "cufftSetWorkArea"));
    return IMEX_OK;
}

// Errors met here could not be acted on.
void forget_ffts(imex_box_run *run) {
    const BoxGpu &gpu = gpu_of(run);
    static_cast<void>(cudaStreamSynchronize(gpu.stream));
    for (const BoxFft &fft : gpu.ffts)
        if (fft.is_made)
            static_cast<void>(cufftDestroy(fft.handle));
    if (gpu.larger_work_area)
        release(gpu.larger_work_area);
}

// An axis of one point needs no transform.
void transform_box(imex_box_run *run, imex_box_array array, imex_transform_direction direction) {
    const imex_box_view values = imex_values_view(&run->plan, array.values, array.components),
                        modes = imex_modes_view(&run->plan, array.values, array.components);
    if (direction == IMEX_TO_MODES)
        rearrange(run, array, modes, values);
    for (int c = 0; c < array.used; c++)
        for (int a = 0; a < run->plan.axes; a++)
            if (imex_basis_of(run, array, c, a) && gpu_of(run).ffts[a].is_made)
                transform_axis(run, imex_view_from(modes, c, 0), imex_basis_of(run, array, c, a), a,
                               direction == IMEX_TO_MODES);
    if (direction == IMEX_TO_VALUES)
        rearrange(run, array, values, modes);
}

} // namespace imex::detail
