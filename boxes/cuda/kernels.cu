// The GPU's table for boxes: its scratch, and the smaller kernels.
#include "boxes/cuda/lines.cuh"
#include "boxes/cuda/terms.cuh"
#include "boxes/cuda/transform.cuh"

namespace imex::detail {
namespace {

constexpr int64_t longest_piece = 32, most_tasks = 1 << 16;

__global__ void filter_kernel(const __grid_constant__ imex_box_plan plan,
                              const __grid_constant__ imex_filter filter) {
    for (int64_t k = first_index(); k < plan.slices * plan.plane; k += index_stride()) {
        int64_t mode[3];
        imex_locate(&plan, k, mode);
        imex_filter_at(&plan, &filter, mode);
    }
}

__global__ void lift_kernel(const __grid_constant__ imex_box_plan plan, const int field,
                            const double gamma, imex_value *const u) {
    for (int64_t k = first_index(); k < plan.slices * plan.plane; k += index_stride()) {
        int64_t at[3];
        imex_locate(&plan, k, at);
        if (imex_is_near_wall(&plan, 0, at[0]) || imex_is_near_wall(&plan, 1, at[1]) ||
            imex_is_near_wall(&plan, 2, at[2]))
            imex_lift_at(&plan, field, gamma, u, at);
    }
}

__device__ imex_value &value_of(const imex_box_plan &plan, const imex_strand &strand, int64_t k) {
    return strand.values[k / strand.count * plan.width + k % strand.count * strand.stride];
}

__global__ void sum_kernel(const __grid_constant__ imex_box_plan plan, const imex_strand strand,
                           double *const sums) {
    double sum = 0;
    for (int64_t k = first_index(); k < plan.slices * strand.count; k += index_stride())
        sum += value_of(plan, strand, k) *
               (plan.widths ? plan.numbers[plan.widths + k / strand.count] : 1);
    for (int distance = lanes / 2; distance > 0; distance /= 2)
        sum += from_lane(sum, thread_index() ^ distance);
    if (thread_index() % lanes == 0)
        sums[first_index() / lanes] = sum;
}

__global__ void add_kernel(const __grid_constant__ imex_box_plan plan, const imex_strand strand,
                           const double constant) {
    for (int64_t k = first_index(); k < plan.slices * strand.count; k += index_stride())
        value_of(plan, strand, k) += constant;
}

void filter_modes(imex_box_run *run, const imex_filter *filter) {
    queue(run, filter_kernel, run->plan.slices * run->plan.plane, run->placed_plan, *filter);
}

void lift_walls(imex_box_run *run, int field, double gamma, imex_value *u) {
    queue(run, lift_kernel, run->plan.slices * run->plan.plane, run->placed_plan, field, gamma, u);
}

double sum_strand(imex_box_run *run, imex_strand strand) {
    const BoxGpu &gpu = gpu_of(run);
    const int64_t values = run->plan.slices * strand.count, parts = blocks_for(values) * warps;
    queue(run, sum_kernel, values, run->placed_plan, strand, gpu.sums);
    imex_box_copy(run, {gpu.host_sums, gpu.sums, parts, parts, 1});
    double total = 0;
    for (int64_t k = 0; k < parts && run->status == IMEX_OK; k++)
        total += gpu.host_sums[k];
    return total;
}

void add_to_strand(imex_box_run *run, imex_strand strand, double constant) {
    queue(run, add_kernel, run->plan.slices * strand.count, run->placed_plan, strand, constant);
}

void lay_out_box(imex_box_run *run, const imex_layout *layout) {
    const imex_box_plan &plan = run->plan;
    const int64_t slab_values = layout->placement->slab_values,
                  parts = blocks_for(plan.slices * plan.plane) * warps;
    BoxGpu gpu = {};
    gpu.stream = static_cast<cudaStream_t>(layout->placement->stream);
    gpu.slab_slices =
        imex_min(imex_block_slices(layout, imex_max(1, slab_values / plan.width)), plan.slices);
    gpu.work_doubles = size_batches(run, slab_values, gpu);
    gpu.scratch_doubles = imex_max(imex_max(shape_window(run, gpu), gpu.work_doubles),
                                   run->lines.pitch * run->lines.row_doubles * lanes);
    gpu.scratch = imex_arena_doubles(layout->grid, gpu.scratch_doubles);
    gpu.work_area = imex_arena_doubles(layout->grid, gpu.work_doubles);
    gpu.sums = imex_arena_doubles(layout->grid, parts);
    gpu.host_sums = imex_arena_doubles(layout->host, parts);
    place_window(run, gpu);
    run->own = imex_arena_copy(layout->host, &gpu, sizeof gpu);
}

} // namespace
} // namespace imex::detail

namespace gpu = imex::detail;
extern "C" IMEX_API const imex_box_kernels imex_cuda_box_kernels = {
    gpu::longest_piece,     gpu::most_tasks,
    gpu::lay_out_box,       gpu::plan_ffts,
    gpu::forget_ffts,       nullptr,
    gpu::transform_box,     gpu::filter_modes,
    gpu::run_lines,         nullptr,
    gpu::lift_walls,        gpu::sum_strand,
    gpu::add_to_strand,     gpu::multiply_by_mass,
    gpu::multiply_by_stiff, gpu::evaluate_nonstiff,
    gpu::evaluate_spectral, nullptr};
