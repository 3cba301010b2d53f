// The fingerprint of a state, and the clipping of its negative values. Each leaves its result in
// the blocks' sums.
#include "kernels/cuda/survey.cuh"
#include "kernels/survey.h"

namespace imex::detail {
namespace {

__global__ void __launch_bounds__(threads)
    fingerprint_kernel(const imex_value *const u, const int64_t count,
                       const FinalCheck final_check) {
    uint64_t sum = 0;
    for (int64_t i = first_index(); i < count; i += index_stride())
        sum += imex_value_fingerprint(i, u[i]);
    final_check.give({true, {imex_folded_print(sum), 0}}, true);
}

__global__ void __launch_bounds__(threads, 1)
    clip_kernel(const __grid_constant__ imex_tolerance tolerance, imex_value *const u,
                const int64_t count, const FinalCheck final_check) {
    double deepest = 0;
    for (int64_t i = first_index(); i < count; i += index_stride())
        deepest = fmax(deepest, imex_clip_value(&tolerance, i, u));
    final_check.give({true, {0, deepest}}, true);
}

} // namespace

imex_status queue_fingerprint(const Gpu &gpu, const imex_value *u) {
    const int64_t count = imex_values(&gpu.part);
    return gpu.run(fingerprint_kernel, blocks_for(count), FinalCheck::shared_bytes, u, count,
                   FinalCheck{gpu.block_sums, {}, gpu.alarm, nullptr});
}

imex_status queue_clip(const Gpu &gpu, const imex_tolerance &tolerance, imex_value *u) {
    const int64_t count = imex_values(&gpu.part);
    return gpu.run(clip_kernel, blocks_for(count), FinalCheck::shared_bytes, tolerance, u, count,
                   FinalCheck{gpu.block_sums, {}, gpu.alarm, nullptr});
}

} // namespace imex::detail
