// Solves by QR in double precision, and destroys the diagonals and the buffer, as cuSPARSE may.
#include "emulator.h"

#include <cusparse.h>

#include <array>
#include <cstring>

struct cusparseContext {
    cudaStream_t stream = nullptr;
};

namespace {

using namespace emulation;
using Diagonals = std::array<double *, 5>;

// The buffer's size, as users have reported it of the real library.
size_t buffer_bytes(int m, int systems, bool five) {
    return five ? sizeof(double) * 2 * m * systems + 128 : 128;
}

void solve_system(const Diagonals &diagonals, double *x, int m, int64_t stride, int system) {
    std::vector<std::array<double, 8>> rows(m); // columns i - 2 ... i + 4, then the right-hand side
    const auto at = [&](int i, int j) -> double & { return rows[i][j - i + 2]; };
    for (int i = 0; i < m; i++) {
        for (int j = 0; j < 5; j++) {
            rows[i][j] = diagonals[j] ? diagonals[j][i * stride + system] : 0;
            require(rows[i][j] == 0 || (i + j >= 2 && i + j - 2 < m), "a band's corners are zero");
        }
        rows[i][7] = x[i * stride + system];
    }
    for (int k = 0; k < m; k++)
        for (int i = k + 1; i < std::min(k + 3, m); i++) {
            const double length = std::sqrt(at(k, k) * at(k, k) + at(i, k) * at(i, k));
            const double c = at(k, k) / length, s = at(i, k) / length;
            const auto rotate = [&](double &a, double &b) {
                std::tie(a, b) = std::pair(c * a + s * b, c * b - s * a);
            };
            for (int j = k; j < k + 5; j++)
                rotate(at(k, j), at(i, j));
            rotate(rows[k][7], rows[i][7]);
        }
    for (int i = m - 1; i >= 0; i--) {
        for (int j = i + 1; j < std::min(i + 5, m); j++)
            rows[i][7] -= at(i, j) * rows[j][7];
        x[i * stride + system] = rows[i][7] /= at(i, i);
    }
}

cusparseStatus_t solve(cusparseHandle_t handle, int algo, int m, Diagonals diagonals, double *x,
                       int systems, void *buffer) {
    if (refuses("cusparseSolve"))
        return CUSPARSE_STATUS_INTERNAL_ERROR;
    require(algo == 0 && m > 0 && systems > 0 && int64_t{m} * systems <= INT32_MAX,
            "cuSPARSE gets algorithm 0 and sizes that fit an int");
    const size_t bytes = sizeof(double) * m * systems,
                 scratch = buffer_bytes(m, systems, diagonals[0]);
    require(reinterpret_cast<uintptr_t>(buffer) % 128 == 0 && on_device(buffer, scratch),
            "cuSPARSE's buffer is aligned to 128 bytes, and large enough");
    require(on_device(x, bytes), "cuSPARSE's right-hand sides are on the device");
    for (const double *diagonal : diagonals)
        require(!diagonal || on_device(diagonal, bytes), "cuSPARSE's diagonals are on the device");
    queue(handle->stream, [=] {
        trace("call cusparseSolve");
        if (is_dry_run())
            return;
        std::memset(buffer, 0xff, scratch);
        for (int system = 0; system < systems; system++)
            solve_system(diagonals, x, m, systems, system);
        for (double *diagonal : diagonals)
            if (diagonal)
                std::memset(diagonal, 0xff, bytes);
    });
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t answer(size_t needed, size_t *bytes) {
    *bytes = needed;
    return refuses("cusparseBufferSize") ? CUSPARSE_STATUS_INTERNAL_ERROR : CUSPARSE_STATUS_SUCCESS;
}

} // namespace

cusparseStatus_t cusparseCreate(cusparseHandle_t *handle) {
    if (refuses(__func__))
        return CUSPARSE_STATUS_ALLOC_FAILED;
    *handle = new cusparseContext;
    control().resources++;
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDestroy(cusparseHandle_t handle) {
    delete handle;
    control().resources--;
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseSetStream(cusparseHandle_t handle, cudaStream_t stream) {
    handle->stream = stream;
    return refuses(__func__) ? CUSPARSE_STATUS_INTERNAL_ERROR : CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDgtsvInterleavedBatch_bufferSizeExt(cusparseHandle_t, int, int m,
                                                             const double *, const double *,
                                                             const double *, const double *,
                                                             int systems, size_t *bytes) {
    return answer(buffer_bytes(m, systems, false), bytes);
}

cusparseStatus_t cusparseDgpsvInterleavedBatch_bufferSizeExt(cusparseHandle_t, int, int m,
                                                             const double *, const double *,
                                                             const double *, const double *,
                                                             const double *, const double *,
                                                             int systems, size_t *bytes) {
    return answer(buffer_bytes(m, systems, true), bytes);
}

cusparseStatus_t cusparseDgtsvInterleavedBatch(cusparseHandle_t handle, int algo, int m, double *dl,
                                               double *d, double *du, double *x, int systems,
                                               void *buffer) {
    return solve(handle, algo, m, {nullptr, dl, d, du, nullptr}, x, systems, buffer);
}

cusparseStatus_t cusparseDgpsvInterleavedBatch(cusparseHandle_t handle, int algo, int m, double *ds,
                                               double *dl, double *d, double *du, double *dw,
                                               double *x, int systems, void *buffer) {
    return solve(handle, algo, m, {ds, dl, d, du, dw}, x, systems, buffer);
}
