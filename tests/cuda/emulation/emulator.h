// What tests can ask of the emulation, and what its parts share.
//
// Work is queued, and done only when the host waits for it. Blocks run in a shuffled order, and a
// block's threads take turns, in a shuffled order, from barrier to barrier. Device memory starts as
// NaN, lies between guard zones, and is unmapped while the host runs. A broken contract aborts.
#pragma once

#include <cuda_runtime.h>

#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace emulation {

struct Range {
    const void *begin;
    size_t bytes;

    bool holds(const void *start, size_t length) const {
        const auto offset = reinterpret_cast<uintptr_t>(start) - reinterpret_cast<uintptr_t>(begin);
        return offset <= bytes && length <= bytes - offset;
    }
};

// Bytes that kernels have read and written in a range of device memory.
struct Watch : Range {
    int64_t read = 0, written = 0;
};

struct Control {
    std::map<std::string, int64_t> calls; // counts of the runtime's and libraries' calls
    int64_t fallible_calls = 0;
    int64_t fail_at = -1; // the fallible call, counted from 0, that is refused
    std::string refused;  // its name
    std::set<cudaStream_t> streams_used;

    int64_t resources = 0; // live allocations and handles
    int64_t device_bytes = 0;
    const char *latest_allocation_end = nullptr;

    bool notes_barriers = false;
    std::set<std::string> barriers_met;
    std::string skipped_barrier;
    std::function<bool(std::initializer_list<Argument>)> on_launch;

    std::vector<Watch> watches;
};

Control &control();

void require(bool condition, const char *contract);

// Counts a call, and says whether it is to fail.
bool refuses(const char *name);

void queue(cudaStream_t stream, std::function<void()> work);
void drain();

bool on_device(const void *begin, size_t bytes);
bool is_pinned(const void *begin, size_t bytes);

// Unmaps device memory after checking the guard zones, or maps it.
void set_device_memory_mapped(bool mapped);

// Whether a kernel's thread is running; its stack and arguments; and its shared memory.
extern bool in_kernel;
extern Range thread_memory, block_memory;

} // namespace emulation
