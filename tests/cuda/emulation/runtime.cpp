// The device, its queue of work, and copies.
#include "emulator.h"

#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace emulation {

Control &control() {
    static auto *const state = new Control; // outlives all other statics
    return *state;
}

void require(bool condition, const char *contract) {
    if (condition)
        return;
    std::fprintf(stderr, "CUDA emulation: broken contract: %s\n", contract);
    std::abort();
}

bool refuses(const char *name) {
    control().calls[name]++;
    if (control().fallible_calls++ != control().fail_at)
        return false;
    control().refused = name;
    return true;
}

bool approve(std::initializer_list<Argument> arguments) {
    return !control().on_launch || control().on_launch(arguments);
}

namespace {

std::vector<std::function<void()>> &pending() {
    static auto *const work = new std::vector<std::function<void()>>;
    return *work;
}

void copy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
    const bool to_device = on_device(to, bytes), from_device = on_device(from, bytes);
    require(kind == cudaMemcpyDefault ||
                (to_device != from_device && to_device == (kind == cudaMemcpyHostToDevice)),
            "a copy goes the way that its kind says");
    if (!from_device) { // pageable memory is staged at once
        const auto *source = static_cast<const char *>(from);
        queue(stream, [to, staged = std::string(source, bytes)] {
            staged.copy(static_cast<char *>(to), staged.size());
        });
    } else {
        queue(stream, [=] { std::memcpy(to, from, bytes); });
    }
}

} // namespace

void queue(cudaStream_t stream, std::function<void()> work) {
    control().streams_used.insert(stream);
    pending().push_back(std::move(work));
}

void drain() {
    if (pending().empty())
        return;
    set_device_memory_mapped(true);
    for (const auto &work : pending())
        work();
    pending().clear();
    set_device_memory_mapped(false);
}

} // namespace emulation

using namespace emulation;

const char *cudaGetErrorString(cudaError_t error) {
    return error == cudaErrorMemoryAllocation ? "out of memory" : "an emulated error";
}

// IMEXRK_EMULATED_ERROR is the status for a machine without a driver or a device.
cudaError_t cudaGetDeviceCount(int *count) {
    if (const char *error = std::getenv("IMEXRK_EMULATED_ERROR"))
        return static_cast<cudaError_t>(std::stoi(error));
    *count = 1;
    return refuses(__func__) ? cudaErrorUnknown : cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
    require(device == 0, "the device is one that cudaGetDeviceCount counted");
    return refuses(__func__) ? cudaErrorUnknown : cudaSuccess;
}

cudaError_t cudaMemcpy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind) {
    if (refuses(__func__))
        return cudaErrorUnknown;
    copy(to, from, bytes, kind, nullptr);
    drain();
    return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
    if (refuses(__func__))
        return cudaErrorUnknown;
    copy(to, from, bytes, kind, stream);
    return cudaSuccess;
}

cudaError_t cudaMemcpy2DAsync(void *to, size_t to_pitch, const void *from, size_t from_pitch,
                              size_t bytes, size_t rows, cudaMemcpyKind kind, cudaStream_t stream) {
    if (refuses(__func__))
        return cudaErrorUnknown;
    require(bytes <= to_pitch && bytes <= from_pitch, "a row fits in each pitch");
    for (size_t row = 0; row < rows; row++)
        copy(static_cast<char *>(to) + row * to_pitch,
             static_cast<const char *>(from) + row * from_pitch, bytes, kind, stream);
    return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void *to, int value, size_t bytes, cudaStream_t stream) {
    if (refuses(__func__))
        return cudaErrorUnknown;
    require(on_device(to, bytes), "cudaMemsetAsync sets device memory");
    queue(stream, [=] { std::memset(to, value, bytes); });
    return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned /*flags*/) {
    static char only_stream;
    *stream = reinterpret_cast<cudaStream_t>(&only_stream);
    return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t /*stream*/) {
    drain();
    return refuses(__func__) ? cudaErrorUnknown : cudaSuccess;
}
