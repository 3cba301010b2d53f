// A GPU's table.
#include "problems/channel/device_advection.cuh"
#include "problems/channel/device_solve.cuh"
#include "problems/channel/device_sparse.cuh"

#include <new>

namespace gpu_channel {
namespace {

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

int raise_to_largest_size(const size_task *task, int64_t planes, double *largest) {
    return raise_to_largest(Size{*task}, planes * task->grid.nz * task->grid.nx, largest);
}

int64_t lines_at_once(const channel *flow) {
    return flow->uses_cusparse ? sparse_lines(&flow->grid) : 2 * flow->grid.modes;
}

int64_t solve_scratch(const channel *flow) {
    return flow->uses_cusparse ? sparse_scratch(&flow->grid) : factor_scratch(&flow->grid);
}

int solve(const solve_task *task) {
    if (!libraries_of(task->libraries).sparse)
        return eliminate(task) || substitute(task);
    solve_task response_alone = *task;
    response_alone.count = 0;
    return solve_by_sparse(task) ||
           (task->response && task->first == 0 && eliminate(&response_alone));
}

const char *open(channel *flow) {
    flow->libraries = new (std::nothrow) Libraries{};
    return flow->libraries ? make_plans(flow) : "out of memory";
}

const char *bind(const channel *flow) {
    const char *failure = bind_plans(flow);
    return failure || !flow->uses_cusparse ? failure : open_sparse(flow);
}

// Errors met here could not be acted on.
void close(channel *flow) {
    Libraries *own = &libraries_of(flow->libraries);
    static_cast<void>(cudaStreamSynchronize(problem_stream));
    while (own->plan_count > 0)
        static_cast<void>(cufftDestroy(own->plans[--own->plan_count]));
    if (own->sparse)
        static_cast<void>(cusparseDestroy(own->sparse));
    delete own;
}

} // namespace
} // namespace gpu_channel

namespace gpu = gpu_channel;
extern "C" const channel_kernels channel_gpu_kernels = {gpu::batch,
                                                        gpu::find_values,
                                                        gpu::advection,
                                                        gpu::product,
                                                        gpu::raise_to_largest_size,
                                                        gpu::lines_at_once,
                                                        gpu::solve_scratch,
                                                        gpu::solve,
                                                        gpu::hold,
                                                        gpu::eliminate,
                                                        gpu::substitute,
                                                        gpu::open,
                                                        gpu::transform_scratch,
                                                        gpu::bind,
                                                        gpu::close};
