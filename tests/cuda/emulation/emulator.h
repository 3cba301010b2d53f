// What tests can ask of the emulation, and what its parts share.
//
// It takes each freedom that CUDA has. Every stream is a queue, which runs only when the host waits
// for it, and a copy reads its host buffer only then. Blocks and warps run in a shuffled order, and
// a thread may be held up between a load and a store. Device memory belongs to one of two devices,
// starts as NaN, lies between guard zones, and is unmapped while the host runs. A broken contract
// aborts.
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
    int64_t streams = 0;
    int64_t device_bytes = 0;
    const char *latest_allocation_end = nullptr;

    bool tolerates_races = false; // between the blocks of one kernel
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

constexpr int device_count = 2;
int current_device(); // of the calling thread

// Work for the current device, which must be the stream's. Waiting runs no more than it must.
void queue(cudaStream_t stream, std::function<void()> work);
void wait_for(cudaStream_t stream);
void wait_for_device(int device);
bool is_capturing();

// The device whose memory holds these bytes, or -1.
int device_of(const void *begin, size_t bytes);
inline bool on_device(const void *begin, size_t bytes) {
    return device_of(begin, bytes) == current_device();
}
bool is_pinned(const void *begin, size_t bytes);

// For each 8 bytes of device memory, the serial number of the block that last wrote them. Null if
// the bytes are not on the current device.
uint64_t *last_writer(const void *begin, size_t bytes);

// If IMEXRK_EMULATED_TRACE names a file, it gets a line for each kernel, library call and wait.
// With IMEXRK_EMULATED_DRY as well, kernels and libraries are traced but not run.
void trace(const std::string &line);
bool is_tracing();
bool is_dry_run();

// Unmaps device memory after checking the guard zones, or maps it.
void set_device_memory_mapped(bool mapped);

// Whether a kernel's thread is running; its stack and arguments; and its shared memory.
extern bool in_kernel;
extern Range thread_memory, block_memory;

// Blocks are numbered through all launches.
extern uint64_t running_block, first_block_of_launch;

// Lets other threads run first, at some of the running thread's stores.
void before_global_store();

} // namespace emulation
