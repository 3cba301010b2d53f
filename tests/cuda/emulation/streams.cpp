// Devices, their streams, and graphs.
#include "emulator.h"

#include <algorithm>
#include <utility>

using Work = std::function<void()>;

struct CUgraph_st {
    int device;
    std::vector<Work> nodes;
};

struct CUgraphExec_st : CUgraph_st {};

// Each device has a default stream, which takes turns with its blocking streams.
struct CUstream_st {
    int device;
    bool is_default, is_blocking;
    cudaGraph_t capture = nullptr;

    bool is_ordered_with(const CUstream_st &other) const {
        return this == &other || (device == other.device && is_blocking && other.is_blocking &&
                                  (is_default || other.is_default));
    }
};

namespace emulation {
namespace {

thread_local int own_device = 0;
thread_local cudaStream_t capturing_stream = nullptr;

struct Queued {
    cudaStream_t stream;
    Work work;
};

std::vector<Queued> &pending() {
    static auto *const list = new std::vector<Queued>; // outlives all other statics
    return *list;
}

cudaStream_t resolved(cudaStream_t stream) {
    static CUstream_st defaults[device_count] = {{0, true, true}, {1, true, true}};
    return stream ? stream : &defaults[own_device];
}

// Runs the work of these streams, and whatever that must follow.
void run_streams(std::set<cudaStream_t> awaited) {
    require(!capturing_stream, "the host does not wait during a capture");
    std::vector<Queued> needed, left;
    for (auto next = pending().rbegin(); next != pending().rend(); ++next) {
        const bool is_needed = std::any_of(awaited.begin(), awaited.end(), [&](cudaStream_t later) {
            return later->is_ordered_with(*next->stream);
        });
        if (is_needed)
            awaited.insert(next->stream);
        (is_needed ? needed : left).push_back(std::move(*next));
    }
    pending().assign(left.rbegin(), left.rend());
    if (needed.empty())
        return;
    const int callers_device = own_device;
    set_device_memory_mapped(true);
    for (auto next = needed.rbegin(); next != needed.rend(); ++next) {
        own_device = next->stream->device;
        next->work();
    }
    set_device_memory_mapped(false);
    own_device = callers_device;
}

cudaError_t status_of(const char *call) {
    return refuses(call) ? cudaErrorUnknown : cudaSuccess;
}

} // namespace

int current_device() {
    return own_device;
}

bool is_capturing() {
    return capturing_stream != nullptr;
}

void queue(cudaStream_t stream, Work work) {
    require(resolved(stream)->device == own_device, "work goes to a stream of the current device");
    require(!capturing_stream || stream == capturing_stream,
            "during a capture, all work goes to the captured stream");
    if (capturing_stream)
        return stream->capture->nodes.push_back(std::move(work));
    trace("queued");
    control().streams_used.insert(stream);
    pending().push_back({resolved(stream), std::move(work)});
}

void wait_for(cudaStream_t stream) {
    trace("wait");
    run_streams({resolved(stream)});
}

void wait_for_device(int device) {
    std::set<cudaStream_t> awaited;
    for (const Queued &next : pending())
        if (next.stream->device == device)
            awaited.insert(next.stream);
    run_streams(awaited);
}

} // namespace emulation

using namespace emulation;

cudaError_t cudaGetDevice(int *device) {
    *device = own_device;
    return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
    require(device >= 0 && device < device_count,
            "the device is one that cudaGetDeviceCount counted");
    if (refuses(__func__))
        return cudaErrorUnknown;
    own_device = device;
    return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned flags) {
    if (refuses(__func__))
        return cudaErrorMemoryAllocation;
    *stream = new CUstream_st{own_device, false, flags != cudaStreamNonBlocking};
    control().streams++;
    return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    run_streams({stream});
    delete stream;
    control().streams--;
    return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    wait_for(stream);
    return status_of(__func__);
}

cudaError_t cudaStreamIsCapturing(cudaStream_t stream, cudaStreamCaptureStatus *status) {
    *status =
        resolved(stream)->capture ? cudaStreamCaptureStatusActive : cudaStreamCaptureStatusNone;
    return cudaSuccess;
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode /*mode*/) {
    require(stream && !capturing_stream,
            "one stream is captured at a time, and never the default one");
    if (refuses(__func__))
        return cudaErrorUnknown;
    capturing_stream = stream;
    stream->capture = new CUgraph_st{stream->device, {}};
    control().resources++;
    return cudaSuccess;
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t *graph) {
    require(stream && stream == capturing_stream,
            "a capture ends on the stream and thread where it began");
    capturing_stream = nullptr;
    *graph = std::exchange(stream->capture, nullptr);
    if (!refuses(__func__))
        return cudaSuccess;
    cudaGraphDestroy(std::exchange(*graph, nullptr));
    return cudaErrorUnknown;
}

cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t *executable, cudaGraph_t graph,
                                          unsigned long long /*flags*/) {
    if (refuses(__func__))
        return cudaErrorUnknown;
    *executable = new CUgraphExec_st{*graph};
    control().resources++;
    return cudaSuccess;
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t executable, cudaStream_t stream) {
    require(executable->device == own_device && !capturing_stream,
            "a graph is launched on its own device, outside any capture");
    if (refuses(__func__))
        return cudaErrorUnknown;
    queue(stream, [nodes = executable->nodes] {
        for (const Work &node : nodes)
            node();
    });
    return cudaSuccess;
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
    delete graph;
    control().resources--;
    return cudaSuccess;
}

cudaError_t cudaGraphExecDestroy(cudaGraphExec_t executable) {
    delete executable;
    control().resources--;
    return cudaSuccess;
}
