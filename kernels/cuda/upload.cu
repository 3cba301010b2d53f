// cudaMemcpyAsync may read its host buffer at any time until the copy is done. So a small array is
// first put in a buffer of ours, and the host waits only when that is full. A large one is waited
// for.
#include "kernels/cuda/upload.cuh"

#include <cstring>

namespace imex::detail {

constexpr int64_t staging_bytes = 1 << 18;

void lay_out_staging(Gpu &gpu, const imex_layout &layout) {
    gpu.staging = {static_cast<char *>(imex_arena_alloc(layout.host, staging_bytes)), 0};
}

imex_status upload(const Gpu &gpu, void *to, const void *from, int64_t bytes) {
    const char *doing = "copying to the device";
    const bool is_staged = bytes <= staging_bytes;
    if (is_staged && gpu.staging.used + bytes > staging_bytes)
        IMEX_TRY(wait_for_stream(gpu, doing));
    if (is_staged) {
        from = std::memcpy(gpu.staging.memory + gpu.staging.used, from, bytes);
        gpu.staging.used += bytes;
    }
    IMEX_TRY(
        check(gpu.report, cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, gpu.stream), doing));
    return is_staged ? IMEX_OK : wait_for_stream(gpu, doing);
}

imex_status upload_walls(const Gpu &gpu, const imex_walls &walls) {
    const char *doing = "copying the walls";
    const int64_t bytes = walls.depth * gpu.grid().width * sizeof(imex_value);
    if (bytes == 0)
        return IMEX_OK;
    cudaPointerAttributes where = {};
    if (gpu.grid().width > 1)
        IMEX_TRY(check(gpu.report, cudaPointerGetAttributes(&where, walls.below), doing));
    const auto copy = [&](imex_value *to, const imex_value *from) {
        return where.type != cudaMemoryTypeDevice
                   ? upload(gpu, to, from, bytes)
                   : check(gpu.report,
                           cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, gpu.stream), doing);
    };
    IMEX_TRY(copy(gpu.walls.below, walls.below));
    return copy(gpu.walls.above, walls.above);
}

imex_status wait_for_stream(const Gpu &gpu, const char *doing) {
    IMEX_TRY(check(gpu.report, cudaStreamSynchronize(gpu.stream), doing));
    gpu.staging.used = 0;
    return IMEX_OK;
}

} // namespace imex::detail
