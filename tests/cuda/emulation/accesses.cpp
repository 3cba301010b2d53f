// Sees every load and store that a kernel makes. The kernels are compiled for the thread sanitizer,
// which calls these functions; its own runtime is not linked.
#include "emulator.h"

namespace {

using namespace emulation;

[[gnu::noinline]] void access_global(const void *address, size_t bytes, bool writes) {
    if (writes)
        before_global_store();
    uint64_t *writer = last_writer(address, bytes);
    require(writer || is_pinned(address, bytes),
            "a kernel touches only its own device's memory, and pinned and shared memory");
    for (size_t word = 0; writer && word < (bytes + 7) / 8; word++) {
        require(writer[word] < first_block_of_launch || writer[word] == running_block ||
                    control().tolerates_races,
                "no block touches what another block of the same kernel wrote, but by atomics");
        writer[word] = writes ? running_block : writer[word];
    }
    for (Watch &watch : control().watches)
        if (watch.holds(address, bytes))
            (writes ? watch.written : watch.read) += static_cast<int64_t>(bytes);
}

[[gnu::always_inline]] inline void access(const void *address, size_t bytes, bool writes) {
    if (in_kernel && !thread_memory.holds(address, bytes) && !block_memory.holds(address, bytes) &&
        !Range{&indices, sizeof indices}.holds(address, bytes) && address != &gridDim)
        access_global(address, bytes, writes);
}

} // namespace

// NOLINTBEGIN(bugprone-reserved-identifier): the compiler fixes these names
#define HOOKS(kind, bytes)                                                                         \
    void __tsan_##kind##read##bytes(const void *address) {                                         \
        access(address, bytes, false);                                                             \
    }                                                                                              \
    void __tsan_##kind##write##bytes(const void *address) {                                        \
        access(address, bytes, true);                                                              \
    }

extern "C" {
HOOKS(, 1)
HOOKS(, 2)
HOOKS(, 4)
HOOKS(, 8)
HOOKS(, 16)
HOOKS(unaligned_, 8)
HOOKS(unaligned_, 16)

void __tsan_read_range(const void *address, size_t bytes) {
    access(address, bytes, false);
}
void __tsan_write_range(const void *address, size_t bytes) {
    access(address, bytes, true);
}
void __tsan_init() {}
}
// NOLINTEND(bugprone-reserved-identifier)
