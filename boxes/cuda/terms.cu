// A term first copies its slab into a window with the ghost values, and then reads that.
#include "boxes/cuda/terms.cuh"

namespace imex::detail {
namespace {

// Slices [first, first + count), with a halo along the box's axes. `u` starts at slice 0.
struct Padding {
    imex_box_plan plan;
    imex_box_view window, u;
    int64_t first, count, halo;

    __host__ __device__ int64_t rim(int axis) const { return axis < plan.axes ? halo : 0; }
    __host__ __device__ int64_t extent(int axis) const {
        return (axis == 0 ? count : plan.points[axis]) + 2 * rim(axis);
    }
    __host__ __device__ int64_t points() const { return extent(0) * extent(1) * extent(2); }
};

__global__ void pad_kernel(const __grid_constant__ Padding job) {
    for (int64_t k = first_index(); k < job.points(); k += index_stride()) {
        const int64_t row = k / job.extent(2);
        const int64_t at[3] = {row / job.extent(1) - job.rim(0), row % job.extent(1) - job.rim(1),
                               k % job.extent(2) - job.rim(2)},
                      point[3] = {at[0] + job.first, at[1], at[2]};
        for (int c = 0; c < job.plan.components; c++)
            job.window.values[c * job.window.component + imex_offset_of(job.window.stride, at)] =
                imex_extended_value(&job.plan, &job.u, c, point);
    }
}

__global__ void product_kernel(const __grid_constant__ imex_box_plan plan, const imex_matrix matrix,
                               const imex_box_view window, const int64_t first, const int64_t count,
                               imex_value *const out) {
    for (int64_t k = first_index(); k < count * plan.plane; k += index_stride()) {
        int64_t at[3];
        imex_locate(&plan, k, at);
        imex_box_view u = window;
        u.values += imex_offset_of(u.stride, at);
        for (int f = 0; f < plan.field_count; f++) {
            const imex_complex product = imex_product_at(&plan, f, matrix, &u, first + at[0]);
            imex_value *own = out + k * plan.components + plan.fields[f].component;
            own[0] = product.re;
            if (plan.fields[f].parts == 2)
                own[1] = product.im;
        }
    }
}

__global__ void copy_kernel(const __grid_constant__ imex_box_plan plan, const imex_box_view to,
                            const imex_box_view from, const int components, const int64_t slices) {
    for (int64_t k = first_index(); k < slices * plan.plane; k += index_stride()) {
        int64_t at[3];
        imex_locate(&plan, k, at);
        for (int c = 0; c < components; c++)
            to.values[c * to.component + imex_offset_of(to.stride, at)] =
                from.values[c * from.component + imex_offset_of(from.stride, at)];
    }
}

int launch_g(const imex_box_run *run, double t, int64_t first, int64_t count, imex_box_view out) {
    const imex_box_plan &plan = run->placed_plan;
    imex_box_slab slab = {t,
                          plan.origin + first,
                          {count, plan.points[1], plan.points[2]},
                          gpu_of(run).window,
                          out,
                          {},
                          plan.start,
                          plan.spacing,
                          gpu_of(run).stream};
    for (int a = 0; a < plan.axes; a++)
        slab.x[a] = plan.coordinates[a] ? plan.numbers + plan.coordinates[a] + (a == 0 ? first : 0)
                                        : nullptr;
    return run->g.launch_on_box(&slab, run->g.user);
}

// A block that the back end did not size, as imex_check_callbacks gives, may take several slabs.
int evaluate(const imex_box_run *run, const imex_term *term, const imex_block *block) {
    const BoxGpu &gpu = gpu_of(run);
    const imex_box_plan &plan = run->placed_plan;
    const int64_t begin = block->first - plan.origin, end = begin + block->count;
    const imex_box_view u = imex_view_from(
        imex_values_view(&plan, const_cast<imex_value *>(block->u), plan.components), 0, -begin);
    int error = cudaSuccess;
    for (int64_t first = begin; first < end && error == cudaSuccess; first += gpu.slab_slices) {
        const int64_t count = imex_min(gpu.slab_slices, end - first);
        imex_value *out = block->out + (first - begin) * plan.width;
        const Padding padding = {plan, gpu.window, u, first, count, term->halo};
        error = launch(pad_kernel, blocks_for(padding.points()), 0, gpu.stream, padding);
        if (error == cudaSuccess && term == &run->system->nonstiff)
            error = launch_g(run, block->t, first, count,
                             imex_values_view(&plan, out, plan.components));
        else if (error == cudaSuccess)
            error = launch(product_kernel, blocks_for(count * plan.plane), 0, gpu.stream, plan,
                           term == &run->system->mass ? IMEX_MASS : IMEX_STIFF, gpu.window, first,
                           count, out);
    }
    return error;
}

int window_components(const imex_box_run *run) {
    return run->plan.components + imex_derivative_components(run->box);
}

} // namespace

int64_t shape_window(const imex_box_run *run, BoxGpu &gpu) {
    const Padding largest = {run->plan, {}, {}, 0, gpu.slab_slices, run->plan.halo};
    gpu.window = {
        nullptr, largest.points(), {largest.extent(1) * largest.extent(2), largest.extent(2), 1}};
    return (run->box->is_spectral ? 2 : 1) * window_components(run) * largest.points();
}

void place_window(const imex_box_run *run, BoxGpu &gpu) {
    gpu.window.values = gpu.scratch;
    for (int a = 0; a < run->plan.axes && gpu.scratch; a++)
        gpu.window.values += run->plan.halo * gpu.window.stride[a];
}

void copy_slices(imex_box_run *run, imex_box_view to, imex_box_view from, int components,
                 int64_t slices) {
    if (components > 0)
        queue(run, copy_kernel, slices * run->plan.plane, run->placed_plan, to, from, components,
              slices);
}

int multiply_by_mass(const imex_block *block, void *user) {
    const auto *run = static_cast<const imex_box_run *>(user);
    return evaluate(run, &run->system->mass, block);
}

int multiply_by_stiff(const imex_block *block, void *user) {
    const auto *run = static_cast<const imex_box_run *>(user);
    return evaluate(run, &run->system->stiff, block);
}

int evaluate_nonstiff(const imex_block *block, void *user) {
    const auto *run = static_cast<const imex_box_run *>(user);
    return evaluate(run, &run->system->nonstiff, block);
}

imex_status evaluate_spectral(imex_box_run *run, double t, imex_value *u) {
    const BoxGpu &gpu = gpu_of(run);
    const imex_box_plan &plan = run->plan;
    const int *extras = run->box->extra_components;
    const imex_box_view out = imex_view_from(gpu.window, window_components(run), 0);
    for (int64_t first = 0; first < plan.slices && run->status == IMEX_OK;
         first += gpu.slab_slices) {
        const int64_t count = imex_min(gpu.slab_slices, plan.slices - first);
        const imex_box_view fields = imex_view_from(imex_values_view(&plan, u, plan.components), 0,
                                                    first),
                            derivatives = imex_view_from(
                                imex_values_view(&plan, run->derivatives,
                                                 imex_derivative_components(run->box)),
                                0, first);
        copy_slices(run, gpu.window, fields, plan.components, count);
        copy_slices(run, imex_view_from(gpu.window, plan.components, 0), derivatives,
                    extras[IMEX_INPUT], count);
        if (run->status == IMEX_OK)
            run->status =
                check(run->report, static_cast<cudaError_t>(launch_g(run, t, first, count, out)),
                      "launching the explicit term");
        copy_slices(run, fields, out, plan.components, count);
        copy_slices(run, derivatives, imex_view_from(out, plan.components, 0), extras[IMEX_OUTPUT],
                    count);
    }
    return imex_take_status(run);
}

} // namespace imex::detail
