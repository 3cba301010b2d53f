// Runs a kernel's blocks one by one, with each thread as a coroutine. It yields at barriers, at
// shuffles whose value is not there yet, and before some stores.
#include "emulator.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <dlfcn.h>
#include <numeric>
#include <random>
#include <ucontext.h>
#include <utility>

constexpr size_t default_shared_bytes = 48 << 10, sm_80_shared_bytes = 163 << 10,
                 sm_86_shared_bytes = 99 << 10;
// Tests have the smaller GPU, on which more limits are met. Counts are for an A100.
static const size_t most_shared_bytes =
    emulation::is_tracing() ? sm_80_shared_bytes : sm_86_shared_bytes;
alignas(16) double imex_shared_memory[sm_80_shared_bytes / sizeof(double)];
dim3 gridDim;

// bench/gpu_counts.py builds kernels that add one to this at each of their operations on doubles.
int64_t imex_emulated_fp64_operations = 0;

namespace emulation {

Indices indices;
bool in_kernel = false;
Range thread_memory, block_memory;
uint64_t running_block = 0, first_block_of_launch = 1;

namespace {

constexpr size_t most_threads = 256, stack_bytes = (48 << 10) + 64;
constexpr unsigned lanes = 32, most_shuffles = 1024; // between two barriers

using Jump = std::array<void *, 5>;

struct Thread {
    Jump resume;
    bool created, runs_on;
    enum { READY, AT_SHUFFLE, AT_BARRIER, DONE } state;
    int barrier_line;
    unsigned shuffles;

    bool has_stopped() const { return state >= AT_BARRIER; }
};

// A tile is counted each time that a block comes to its first barrier again.
struct {
    int64_t barriers, tiles;
} counts;

struct {
    std::array<char, 4096> closure;
    std::array<std::array<char, stack_bytes>, most_threads> stacks;
} own_memory alignas(64);

std::array<Thread, most_threads> threads;
std::array<std::array<double, most_threads>, most_shuffles> offered;
Jump scheduler;
void (*thread_body)(const void *);

std::minstd_rand shuffler(1);

// These jumps, unlike swapcontext, make no system call.
[[gnu::noinline]] void jump(Jump &to) {
    __builtin_longjmp(to.data(), 1);
}

// Other threads run within it. If GCC looked inside, callers would keep values in any register that
// it does not itself use.
#if __has_attribute(noipa)
[[gnu::noipa]]
#endif
[[gnu::noinline]] void
switch_to(Jump &to, Jump &from) {
    if (__builtin_setjmp(from.data()) == 0)
        jump(to);
}

void run_for_ever() {
    for (Thread &self = threads[threadIdx.x];;) {
        thread_body(own_memory.closure.data());
        self.state = Thread::DONE;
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

void yield(decltype(Thread::state) state) {
    Thread &self = threads[threadIdx.x];
    self.state = state;
    switch_to(scheduler, self.resume);
}

// Runs a warp until all its lanes have stopped, or one is held up before a store.
bool run_warp(unsigned warp) {
    for (unsigned flip = shuffler() % 2 * (lanes - 1);; flip ^= lanes - 1) {
        bool waits = false, is_held_up = false;
        for (unsigned lane = 0; lane < lanes; lane++) {
            Thread &thread = threads[threadIdx.x = warp * lanes + (lane ^ flip)];
            if (thread.has_stopped())
                continue;
            in_kernel = true;
            thread.created ? switch_to(thread.resume, scheduler) : create(threadIdx.x);
            in_kernel = false;
            waits |= thread.state == Thread::AT_SHUFFLE;
            is_held_up |= thread.state == Thread::READY;
        }
        if (is_held_up || !waits)
            return !is_held_up;
    }
}

// Half of the warps are held up at their first store, and the others run ahead.
void run_to_barrier(unsigned size) {
    const auto runs_ahead = shuffler();
    for (unsigned thread = 0; thread < size; thread++) {
        threads[thread].state = Thread::READY;
        threads[thread].shuffles = 0;
        threads[thread].runs_on = (runs_ahead >> thread / lanes & 1) != 0;
    }
    for (std::vector<unsigned> warps = shuffled(size / lanes); !warps.empty();)
        std::erase_if(warps, run_warp);
    for (unsigned thread = 1; thread < size; thread++) {
        const Thread &own = threads[thread];
        require(own.state == threads[0].state &&
                    (own.state == Thread::DONE || own.barrier_line == threads[0].barrier_line),
                "all of a block's threads meet at the same barrier");
        require(own.shuffles == threads[thread - thread % lanes].shuffles,
                "all of a warp's lanes take part in each shuffle");
    }
}

void run_block(unsigned size) {
    std::memset(imex_shared_memory, 0xff, block_memory.bytes);
    running_block++;
    run_to_barrier(size);
    for (const int first = threads[0].barrier_line; threads[0].state != Thread::DONE;
         run_to_barrier(size)) {
        counts.barriers++;
        counts.tiles += threads[0].barrier_line == first;
    }
}

void run_grid(const cudaLaunchConfig_t &config, AnyKernel kernel) {
    thread_memory = {&own_memory, sizeof own_memory};
    block_memory = {imex_shared_memory, config.dynamicSmemBytes};
    gridDim = config.gridDim;
    first_block_of_launch = running_block + 1;
    counts = {};
    imex_emulated_fp64_operations = 0;
    for (const unsigned block : shuffled(is_dry_run() ? 0 : gridDim.x)) {
        blockIdx.x = block;
        run_block(config.blockDim.x);
    }
    Dl_info file = {};
    if (!is_tracing() || dladdr(reinterpret_cast<void *>(kernel), &file) == 0)
        return;
    std::string line = "kernel";
    for (const int64_t number :
         {reinterpret_cast<char *>(kernel) - static_cast<char *>(file.dli_fbase),
          int64_t{config.blockDim.x}, static_cast<int64_t>(config.dynamicSmemBytes),
          counts.barriers, counts.tiles, imex_emulated_fp64_operations})
        line += " " + std::to_string(number);
    trace(line + " " + file.dli_fname);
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
    threads[threadIdx.x].barrier_line = line;
    yield(Thread::AT_BARRIER);
}

void before_global_store() {
    if (!std::exchange(threads[threadIdx.x].runs_on, true) || shuffler() % 64 == 0)
        yield(Thread::READY);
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
    require(config.blockDim.x >= 1 && config.blockDim.x <= most_threads &&
                config.blockDim.x % lanes == 0,
            "a block fits the emulation");
    require(config.dynamicSmemBytes <= std::max(default_shared_bytes, allowed_shared_bytes[kernel]),
            "a block has at most 48 KiB of shared memory, or what its kernel asked for");
    queue(config.stream, [=, copy = std::string(static_cast<const char *>(closure), bytes)] {
        copy.copy(own_memory.closure.data(), bytes);
        thread_body = thread;
        run_grid(config, kernel);
    });
    return cudaSuccess;
}

} // namespace emulation

using namespace emulation;

// NOLINTNEXTLINE(bugprone-reserved-identifier): CUDA's own name
double __shfl_sync(unsigned mask, double value, int lane) {
    const unsigned own = threadIdx.x, source = own - own % lanes + lane % lanes;
    const unsigned turn = threads[own].shuffles++;
    require(mask == ~0U && lane >= 0 && turn < most_shuffles,
            "a shuffle is one that the emulation knows");
    offered[turn][own] = value;
    while (threads[source].shuffles <= turn) {
        require(!threads[source].has_stopped(), "all of a warp's lanes take part in each shuffle");
        yield(Thread::AT_SHUFFLE);
    }
    return offered[turn][source];
}

void atomicMax(unsigned long long *address, unsigned long long value) {
    require(on_device(address, sizeof *address), "an atomic is on the device's memory");
    *address = std::max(*address, value);
}

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attribute, int /*device*/) {
    const int reserved = attribute == cudaDevAttrMaxSharedMemoryPerMultiprocessor ? 1024 : 0;
    *value = attribute == cudaDevAttrMultiProcessorCount
                 ? 1
                 : static_cast<int>(most_shared_bytes) + reserved;
    return cudaSuccess;
}
