// The tests' controls, the trace, and copies.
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

bool is_tracing() {
    static const bool is_asked = std::getenv("IMEXRK_EMULATED_TRACE") != nullptr;
    return is_asked;
}

bool is_dry_run() {
    static const bool is_asked = is_tracing() && std::getenv("IMEXRK_EMULATED_DRY") != nullptr;
    return is_asked;
}

void trace(const std::string &line) {
    static std::FILE *const file =
        is_tracing() ? std::fopen(std::getenv("IMEXRK_EMULATED_TRACE"), "w") : nullptr;
    if (file)
        std::fprintf(file, "%s\n", line.c_str());
}

namespace {

// Returns whether the copy ends on the host. Any device's memory can be copied.
bool check_copy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind) {
    const bool to_device = device_of(to, bytes) >= 0, from_device = device_of(from, bytes) >= 0;
    require(kind == cudaMemcpyDefault ||
                (to_device != from_device && to_device == (kind == cudaMemcpyHostToDevice)),
            "a copy goes the way that its kind says");
    return !to_device;
}

void queue_copy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                cudaStream_t stream) {
    check_copy(to, from, bytes, kind);
    queue(stream, [=] { std::memcpy(to, from, bytes); });
}

} // namespace

} // namespace emulation

using namespace emulation;

const char *cudaGetErrorString(cudaError_t error) {
    return error == cudaErrorMemoryAllocation ? "out of memory" : "an emulated error";
}

// IMEXRK_EMULATED_ERROR is the status for a machine without a driver or a device.
cudaError_t cudaGetDeviceCount(int *count) {
    if (const char *error = std::getenv("IMEXRK_EMULATED_ERROR"))
        return static_cast<cudaError_t>(std::stoi(error));
    *count = device_count;
    return refuses(__func__) ? cudaErrorUnknown : cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int /*device*/) {
    *properties = {"an emulation, whose speed means nothing", 8, 6, 1};
    return refuses(__func__) ? cudaErrorUnknown : cudaSuccess;
}

// It waits only for a copy that ends on the host. A host's source is staged, and may arrive later.
cudaError_t cudaMemcpy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind) {
    if (refuses(__func__))
        return cudaErrorUnknown;
    if (device_of(from, bytes) < 0)
        queue(nullptr, [to, staged = std::string(static_cast<const char *>(from), bytes)] {
            staged.copy(static_cast<char *>(to), staged.size());
        });
    else
        queue_copy(to, from, bytes, kind, nullptr);
    if (check_copy(to, from, bytes, kind))
        wait_for(nullptr);
    return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
    if (refuses(__func__))
        return cudaErrorUnknown;
    queue_copy(to, from, bytes, kind, stream);
    return cudaSuccess;
}

cudaError_t cudaMemcpy2DAsync(void *to, size_t to_pitch, const void *from, size_t from_pitch,
                              size_t bytes, size_t rows, cudaMemcpyKind kind, cudaStream_t stream) {
    if (refuses(__func__))
        return cudaErrorUnknown;
    require(bytes <= to_pitch && bytes <= from_pitch, "a row fits in each pitch");
    for (size_t row = 0; row < rows; row++)
        queue_copy(static_cast<char *>(to) + row * to_pitch,
                   static_cast<const char *>(from) + row * from_pitch, bytes, kind, stream);
    return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void *to, int value, size_t bytes, cudaStream_t stream) {
    if (refuses(__func__))
        return cudaErrorUnknown;
    require(on_device(to, bytes), "cudaMemsetAsync sets device memory");
    queue(stream, [=] {
        trace("call cudaMemsetAsync");
        std::memset(to, value, bytes);
    });
    return cudaSuccess;
}
