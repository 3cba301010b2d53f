// On a small grid a launch takes longer than its kernel. So when a step repeats the one before, its
// launches are captured, and later steps like it are two calls: a kernel that writes the step's
// times to the device, and the graph, whose kernels read them there.
#include "kernels/cuda/replay.cuh"

extern "C" {
#include "kernels/survey.h"
}

#include <initializer_list>

namespace imex::detail {
namespace {

// Beyond this, a stage moves 130 MB, and a launch is no part of its time.
constexpr int64_t most_replayed_values = 1 << 22;

__global__ void set_times_kernel(const __grid_constant__ StepTimes times,
                                 StepTimes *const on_device) {
    if (thread_index() == 0)
        on_device->step = times.step;
    if (thread_index() < StepTimes::most_passes)
        on_device->of_g[thread_index()] = times.of_g[thread_index()];
}

struct Hash {
    uint64_t value = 0;
    void add(double number) {
        value += imex_value_fingerprint(static_cast<int64_t>(value >> 1), number);
    }
};

// A functor is copied into each launch, so a change to it makes another step.
uint64_t hash_of(const Gpu &gpu, const imex_pass *passes, int count) {
    Hash hash;
    for (const imex_pass *pass = passes; pass < passes + count; pass++) {
        const imex_factors *factors = imex_pass_factors(pass);
        hash.add(factors ? factors->gamma : 0);
        hash.add(pass->ending.kind);
        for (int k = 0; k < pass->assignment_count; k++) {
            const imex_assignment &next = pass->assignments[k];
            for (const double number :
                 {1.0 * next.target, 1.0 * next.base, next.f_weight, next.g_weight})
                hash.add(number);
        }
    }
    const imex_term &g = gpu.system->nonstiff;
    for (int k = 0, bytes = g.launch_stage ? g.launch_stage(nullptr, g.user) : 0; k < bytes; k++)
        hash.add(static_cast<const unsigned char *>(g.user)[k]);
    return hash.value;
}

// The user may be capturing the stream into a graph of their own.
bool can_replay(const Gpu &gpu, const imex_pass *passes, int count) {
    cudaStreamCaptureStatus capture = cudaStreamCaptureStatusNone;
    return gpu.replay.is_allowed && count <= StepTimes::most_passes &&
           !imex_pass_sums(&passes[count - 1]) &&
           cudaStreamIsCapturing(gpu.stream, &capture) == cudaSuccess &&
           capture == cudaStreamCaptureStatusNone;
}

imex_status check_graph(const Gpu &gpu, cudaError_t error) {
    const imex_status status = check(gpu.report, error, "replaying the step as a graph");
    if (status != IMEX_OK)
        imex_append(gpu.report, "; imex_set_device_replay, or --no-replay, turns that off");
    return status;
}

imex_status set_times(const Gpu &gpu, const imex_pass *passes, int count) {
    StepTimes times = {passes[count - 1].step, {}};
    for (int k = 0; k < count; k++)
        times.of_g[k] = passes[k].g.t;
    return gpu.run(set_times_kernel, 1, 0, times, gpu.replay.times);
}

// The default stream cannot be captured, so one of ours stands in for it.
imex_status begin_capture(Gpu &gpu, const imex_pass *passes) {
    Replay &replay = gpu.replay;
    if (!gpu.stream && !replay.own_stream) {
        cudaStream_t made = nullptr;
        IMEX_TRY(check_graph(gpu, cudaStreamCreateWithFlags(&made, cudaStreamNonBlocking)));
        replay.own_stream = made;
    }
    cudaStream_t captured = gpu.stream ? gpu.stream : replay.own_stream;
    IMEX_TRY(check_graph(gpu, cudaStreamBeginCapture(captured, cudaStreamCaptureModeThreadLocal)));
    replay.users_stream = gpu.stream;
    gpu.stream = captured;
    replay.is_capturing = true;
    replay.passes = passes;
    return IMEX_OK;
}

} // namespace

// Wall values are made on the host for each stage, and cuSPARSE may allocate.
void lay_out_replay(Gpu &gpu, const imex_layout &layout) {
    const imex_system &system = *gpu.system;
    const imex_replay choice = layout.placement->replay;
    const bool calls_back =
        gpu.uses_slabs || system.solve || system.nonstiff.kind == IMEX_TERM_ARRAY ||
        system.stiff.kind == IMEX_TERM_ARRAY || system.mass.kind == IMEX_TERM_ARRAY;
    const bool is_worth_it = !calls_back && imex_values(&system.grid) <= most_replayed_values;
    gpu.replay.is_allowed =
        (choice == IMEX_REPLAY_CALLBACKS || (choice == IMEX_REPLAY_AUTO && is_worth_it)) &&
        !system.walls && !gpu.unfused && gpu.sparse.capacity == 0;
    gpu.replay.has_callbacks = calls_back;
    gpu.replay.times = static_cast<StepTimes *>(imex_arena_alloc(layout.grid, sizeof(StepTimes)));
}

imex_status begin_step(void *context, const imex_pass *passes, int count, imex_queueing *how) {
    Gpu &gpu = *static_cast<Gpu *>(context);
    Replay &replay = gpu.replay;
    *how = IMEX_LAUNCHED;
    if (!can_replay(gpu, passes, count))
        return IMEX_OK;
    if (const uint64_t step = hash_of(gpu, passes, count); step != replay.latest_step) {
        forget_graph(gpu);
        replay.latest_step = step;
        return IMEX_OK;
    }
    IMEX_TRY(set_times(gpu, passes, count));
    *how = replay.graph ? IMEX_REPLAYED : IMEX_CAPTURED;
    return replay.graph ? check_graph(gpu, cudaGraphLaunch(replay.graph, gpu.stream))
                        : begin_capture(gpu, passes);
}

imex_status end_step(void *context, imex_status status) {
    Gpu &gpu = *static_cast<Gpu *>(context);
    Replay &replay = gpu.replay;
    if (!replay.is_capturing)
        return status;
    cudaGraph_t captured = nullptr;
    cudaGraphExec_t executable = nullptr;
    cudaError_t error = cudaStreamEndCapture(gpu.stream, &captured);
    gpu.stream = replay.users_stream;
    replay.is_capturing = false;
    if (error == cudaSuccess) {
        error = status == IMEX_OK ? cudaGraphInstantiateWithFlags(&executable, captured, 0) : error;
        static_cast<void>(cudaGraphDestroy(captured));
    }
    IMEX_TRY(status);
    IMEX_TRY(check_graph(gpu, error));
    replay.graph = executable;
    return check_graph(gpu, cudaGraphLaunch(replay.graph, gpu.stream));
}

const double *replayed_time(const Gpu &gpu, const imex_pass *pass) {
    return gpu.replay.is_capturing ? gpu.replay.times->of_g + (pass - gpu.replay.passes) : nullptr;
}

// CUDA lets a graph that is running finish first.
void forget_graph(Gpu &gpu) {
    if (gpu.replay.graph)
        static_cast<void>(cudaGraphExecDestroy(gpu.replay.graph));
    gpu.replay.graph = nullptr;
    gpu.replay.latest_step = 0;
}

void close_replay(Gpu &gpu) {
    forget_graph(gpu);
    if (gpu.replay.own_stream)
        static_cast<void>(cudaStreamDestroy(gpu.replay.own_stream));
}

} // namespace imex::detail
