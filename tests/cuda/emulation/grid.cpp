// Runs a kernel's blocks one by one, with each thread as a coroutine that yields at barriers.
#include "emulator.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>
#include <random>
#include <ucontext.h>

constexpr size_t default_shared_bytes = 48 << 10, most_shared_bytes = 99 << 10; // as on sm_86
alignas(16) double imex_shared_memory[most_shared_bytes / sizeof(double)];
dim3 gridDim;

namespace emulation {

Indices indices;
bool in_kernel = false;
Range thread_memory, block_memory;

namespace {

constexpr size_t most_threads = 256, stack_bytes = (48 << 10) + 64;

using Jump = std::array<void *, 5>;

struct Thread {
    Jump resume;
    bool created, done;
    int barrier_line;
};

struct {
    std::array<char, 4096> closure;
    std::array<std::array<char, stack_bytes>, most_threads> stacks;
} own_memory alignas(64);

std::array<Thread, most_threads> threads;
Jump scheduler;
void (*thread_body)(const void *);

std::minstd_rand shuffler(1);

// These jumps, unlike swapcontext, make no system call.
[[gnu::noinline]] void jump(Jump &to) {
    __builtin_longjmp(to.data(), 1);
}

[[gnu::noinline]] void switch_to(Jump &to, Jump &from) {
    if (__builtin_setjmp(from.data()) == 0)
        jump(to);
}

void run_for_ever() {
    for (Thread &self = threads[threadIdx.x];;) {
        thread_body(own_memory.closure.data());
        self.done = true;
        switch_to(scheduler, self.resume);
    }
}

[[gnu::noinline]] void create(unsigned thread) {
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack = {own_memory.stacks[thread].data(), 0, stack_bytes};
    makecontext(&context, run_for_ever, 0);
    threads[thread].created = true;
    if (__builtin_setjmp(scheduler.data()) == 0)
        setcontext(&context);
}

std::vector<unsigned> shuffled(unsigned count) {
    std::vector<unsigned> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), shuffler);
    return order;
}

void run_block(unsigned size) {
    std::memset(imex_shared_memory, 0xff, block_memory.bytes);
    for (unsigned thread = 0; thread < size; thread++)
        threads[thread].done = false;
    do {
        for (const unsigned thread : shuffled(size)) {
            threadIdx.x = thread;
            in_kernel = true;
            threads[thread].created ? switch_to(threads[thread].resume, scheduler) : create(thread);
            in_kernel = false;
        }
        for (unsigned thread = 1; thread < size; thread++)
            require(
                threads[thread].done == threads[0].done &&
                    (threads[0].done || threads[thread].barrier_line == threads[0].barrier_line),
                "all of a block's threads meet at the same barrier");
    } while (!threads[0].done);
}

[[gnu::noinline]] bool is_skipped(const char *file, int line) {
    const std::string site = std::string(std::strrchr(file, '/') + 1) + ":" + std::to_string(line);
    control().barriers_met.insert(site);
    return site == control().skipped_barrier;
}

} // namespace

void barrier(const char *file, int line) {
    if (control().notes_barriers && is_skipped(file, line))
        return;
    Thread &self = threads[threadIdx.x];
    self.barrier_line = line;
    switch_to(scheduler, self.resume);
}

static std::map<AnyKernel, size_t> allowed_shared_bytes;

cudaError_t allow_shared_memory(AnyKernel kernel, int bytes) {
    require(static_cast<size_t>(bytes) <= most_shared_bytes,
            "a kernel asks for no more shared memory than there is");
    allowed_shared_bytes[kernel] = bytes;
    return refuses("cudaFuncSetAttribute") ? cudaErrorUnknown : cudaSuccess;
}

cudaError_t queue_grid(const cudaLaunchConfig_t &config, AnyKernel kernel,
                       void (*thread)(const void *), const void *closure, size_t bytes) {
    if (refuses("cudaLaunchKernelEx"))
        return cudaErrorUnknown;
    require(config.gridDim.x >= 1 && config.gridDim.x <= INT32_MAX,
            "a grid has 1 to 2^31 - 1 blocks");
    require(config.blockDim.x >= 1 && config.blockDim.x <= most_threads,
            "a block fits the emulation");
    require(config.dynamicSmemBytes <= std::max(default_shared_bytes, allowed_shared_bytes[kernel]),
            "a block has at most 48 KiB of shared memory, or what its kernel asked for");
    queue(config.stream, [=, copy = std::string(static_cast<const char *>(closure), bytes)] {
        copy.copy(own_memory.closure.data(), bytes);
        thread_body = thread;
        thread_memory = {&own_memory, sizeof own_memory};
        block_memory = {imex_shared_memory, config.dynamicSmemBytes};
        gridDim = config.gridDim;
        for (const unsigned block : shuffled(gridDim.x)) {
            blockIdx.x = block;
            run_block(config.blockDim.x);
        }
    });
    return cudaSuccess;
}

} // namespace emulation

cudaError_t cudaGetDevice(int *device) {
    *device = 0;
    return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr, int) {
    *value = most_shared_bytes;
    return cudaSuccess;
}
