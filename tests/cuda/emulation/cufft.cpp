// Transforms through FFTW, which has the same layout and scaling.
#include "emulator.h"

#include <cufft.h>
#include <fftw3.h>

#include <complex>
#include <cstring>

namespace {

using namespace emulation;

struct Plan {
    int device = current_device();
    bool allocates = true;
    std::vector<int> points;
    cufftType type = CUFFT_D2Z;
    size_t batch = 1, rows = 1,
           bytes = 0; // rows of one transform; bytes of the array and work area
    void *work_area = nullptr;
    cudaStream_t stream = nullptr;
};

std::map<cufftHandle, Plan> plans;

cufftResult outcome(const char *call) {
    return refuses(call) ? CUFFT_INTERNAL_ERROR : CUFFT_SUCCESS;
}

void require_hermitian(const Plan &plan, const std::complex<double> *c) {
    const size_t n = plan.points.back(), row_modes = n / 2 + 1;
    const size_t inner = plan.points.size() > 1 ? plan.points.end()[-2] : 1,
                 outer = plan.rows / inner;
    for (size_t row = 0; row < plan.rows; row++)
        for (const size_t column : {size_t{0}, n % 2 ? 0 : n / 2}) {
            const size_t mirror =
                (outer - row / inner) % outer * inner + (inner - row % inner) % inner;
            const auto value = c[row * row_modes + column];
            require(value == std::conj(c[mirror * row_modes + column]) ||
                        !std::isfinite(std::abs(value)),
                    "the input of cufftExecZ2D is Hermitian");
        }
}

void transform(const Plan &plan, void *array) {
    if (plan.type == CUFFT_Z2D)
        require_hermitian(plan, static_cast<std::complex<double> *>(array));
    const int rank = static_cast<int>(plan.points.size());
    auto *values = static_cast<double *>(array);
    auto *modes = static_cast<fftw_complex *>(array);
    fftw_plan once =
        plan.type == CUFFT_Z2Z
            ? fftw_plan_dft(rank, plan.points.data(), modes, modes, FFTW_FORWARD, FFTW_ESTIMATE)
        : plan.type == CUFFT_D2Z
            ? fftw_plan_dft_r2c(rank, plan.points.data(), values, modes, FFTW_ESTIMATE)
            : fftw_plan_dft_c2r(rank, plan.points.data(), modes, values, FFTW_ESTIMATE);
    fftw_execute(once);
    fftw_destroy_plan(once);
}

// cuFFT may combine the signals of a batch, so each gets the round-off of those beside it.
void mix_signals(const Plan &plan, double *array) {
    const size_t length = plan.bytes / plan.batch / sizeof *array, all = length * plan.batch;
    const std::vector<double> exact(array, array + all);
    for (size_t i = 0; i < all; i++)
        array[i] += 0x1p-53 * ((i >= length ? exact[i - length] : 0) +
                               (i + length < all ? exact[i + length] : 0));
}

cufftResult execute(cufftHandle handle, cufftType type, void *in, void *out) {
    const Plan plan = plans.at(handle);
    require(plan.device == current_device(), "a plan is used on the device where it was made");
    require(plan.type == type && in == out, "a transform is in place, and of its plan's type");
    require(reinterpret_cast<uintptr_t>(in) % 16 == 0 && on_device(in, plan.bytes),
            "a transform's array is on the device, padded, and aligned to 16 bytes");
    require(on_device(plan.work_area, plan.bytes), "the work area is set, and large enough");
    require(!Range{plan.work_area, plan.bytes - 1}.holds(in, 0) &&
                !Range{in, plan.bytes - 1}.holds(plan.work_area, 0),
            "the work area and the array do not overlap");
    if (outcome("cufftExec") != CUFFT_SUCCESS)
        return CUFFT_INTERNAL_ERROR;
    queue(plan.stream, [=] {
        trace("call cufftExec");
        if (is_dry_run())
            return;
        std::memset(plan.work_area, 0xff, plan.bytes);
        for (size_t k = 0; k < plan.batch; k++)
            transform(plan, static_cast<char *>(in) + k * (plan.bytes / plan.batch));
        if (plan.batch > 1)
            mix_signals(plan, static_cast<double *>(in));
    });
    return CUFFT_SUCCESS;
}

} // namespace

cufftResult cufftCreate(cufftHandle *handle) {
    if (refuses(__func__))
        return CUFFT_ALLOC_FAILED;
    *handle = plans.empty() ? 0 : plans.rbegin()->first + 1;
    plans[*handle] = {};
    control().resources++;
    return CUFFT_SUCCESS;
}

cufftResult cufftDestroy(cufftHandle handle) {
    require(plans.erase(handle) == 1, "only a live cuFFT handle is destroyed");
    control().resources--;
    return CUFFT_SUCCESS;
}

cufftResult cufftSetAutoAllocation(cufftHandle handle, int automatic) {
    plans.at(handle).allocates = automatic != 0;
    return outcome(__func__);
}

cufftResult cufftMakePlanMany64(cufftHandle handle, int rank, long long *n, long long *inembed,
                                long long, long long, long long *onembed, long long, long long,
                                cufftType type, long long batch, size_t *work_bytes) {
    Plan &plan = plans.at(handle);
    require(plan.points.empty() && !plan.allocates,
            "a handle is planned once, after it is told not to allocate");
    require(rank >= 1 && rank <= 3 && !inembed && !onembed && batch >= 1,
            "the plan is one that the stand-in knows");
    plan.points.assign(n, n + rank);
    plan.type = type;
    plan.batch = batch;
    for (int axis = 0; axis < rank - 1; axis++)
        plan.rows *= n[axis];
    *work_bytes = plan.bytes = batch * plan.rows *
                               (type == CUFFT_Z2Z ? n[rank - 1] : n[rank - 1] / 2 + 1) *
                               sizeof(fftw_complex);
    return outcome(__func__);
}

cufftResult cufftSetStream(cufftHandle handle, cudaStream_t stream) {
    plans.at(handle).stream = stream;
    return outcome(__func__);
}

cufftResult cufftSetWorkArea(cufftHandle handle, void *area) {
    plans.at(handle).work_area = area;
    return outcome(__func__);
}

cufftResult cufftExecD2Z(cufftHandle handle, double *in, cufftDoubleComplex *out) {
    return execute(handle, CUFFT_D2Z, in, out);
}

cufftResult cufftExecZ2D(cufftHandle handle, cufftDoubleComplex *in, double *out) {
    return execute(handle, CUFFT_Z2D, in, out);
}

cufftResult cufftExecZ2Z(cufftHandle handle, cufftDoubleComplex *in, cufftDoubleComplex *out,
                         int direction) {
    require(direction == CUFFT_FORWARD, "the direction is one that the stand-in knows");
    return execute(handle, CUFFT_Z2Z, in, out);
}
