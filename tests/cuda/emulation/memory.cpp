// Device and pinned memory.
#include "emulator.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <sys/mman.h>

namespace emulation {
namespace {

constexpr size_t guard = 256, total_memory = size_t{1} << 31;
constexpr char poison = '\xff';

struct Allocation {
    char *begin;
    size_t bytes;
    int device = -1;
    uint64_t *writers = nullptr;

    void protect(int access) const {
        require(mprotect(begin - guard, bytes + 2 * guard, access) == 0, "mprotect works");
    }
};

std::vector<Allocation> &allocations(bool pinned) {
    static auto *const lists = new std::vector<Allocation>[2];
    return lists[pinned];
}

const Allocation *find(bool pinned, const void *begin, size_t bytes) {
    for (const Allocation &allocation : allocations(pinned))
        if (Range{allocation.begin, allocation.bytes}.holds(begin, bytes))
            return &allocation;
    return nullptr;
}

// Freeing waits for the device.
size_t forget(bool pinned, void *memory) {
    auto &list = allocations(pinned);
    const auto found =
        std::find_if(list.begin(), list.end(), [&](auto &a) { return a.begin == memory; });
    require(found != list.end(), "only what was allocated is freed, once");
    wait_for_device(found->device);
    const size_t bytes = found->bytes;
    std::free(found->writers);
    list.erase(found);
    control().resources--;
    return bytes;
}

} // namespace

int device_of(const void *begin, size_t bytes) {
    const Allocation *found = find(false, begin, bytes);
    return found ? found->device : -1;
}

bool is_pinned(const void *begin, size_t bytes) {
    return find(true, begin, bytes) != nullptr;
}

uint64_t *last_writer(const void *begin, size_t bytes) {
    const Allocation *found = find(false, begin, bytes);
    if (!found || found->device != current_device())
        return nullptr;
    return found->writers + (static_cast<const char *>(begin) - found->begin) / 8;
}

void set_device_memory_mapped(bool mapped) {
    for (const Allocation &allocation : allocations(false)) {
        for (const char *zone : {allocation.begin - guard, allocation.begin + allocation.bytes})
            require(mapped || std::count(zone, zone + guard, poison) == guard,
                    "guard zones are left alone");
        allocation.protect(mapped ? PROT_READ | PROT_WRITE : PROT_NONE);
    }
}

} // namespace emulation

using namespace emulation;

cudaError_t cudaMemGetInfo(size_t *available, size_t *total) {
    *total = total_memory;
    *available = total_memory - control().device_bytes;
    return refuses(__func__) ? cudaErrorUnknown : cudaSuccess;
}

cudaError_t cudaMalloc(void **memory, size_t bytes) {
    require(!is_capturing(), "nothing is allocated during a capture");
    if (refuses(__func__) || bytes > total_memory - control().device_bytes)
        return cudaErrorMemoryAllocation;
    void *pages = mmap(nullptr, bytes + 2 * guard, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    require(pages != MAP_FAILED, "mmap works");
    std::memset(pages, poison, bytes + 2 * guard);
    const Allocation allocation = {
        static_cast<char *>(pages) + guard, bytes, current_device(),
        static_cast<uint64_t *>(std::calloc(bytes / 8 + 1, sizeof(uint64_t)))};
    allocation.protect(PROT_NONE);
    allocations(false).push_back(allocation);
    control().resources++;
    control().device_bytes += static_cast<int64_t>(bytes);
    control().latest_allocation_end = allocation.begin + bytes;
    *memory = allocation.begin;
    return cudaSuccess;
}

cudaError_t cudaFree(void *memory) {
    if (memory) {
        const size_t bytes = forget(false, memory);
        control().device_bytes -= static_cast<int64_t>(bytes);
        munmap(static_cast<char *>(memory) - guard, bytes + 2 * guard);
    }
    return cudaSuccess;
}

cudaError_t cudaHostAlloc(void **memory, size_t bytes, unsigned /*flags*/) {
    if (refuses(__func__))
        return cudaErrorMemoryAllocation;
    *memory = std::memset(std::malloc(bytes), poison, bytes);
    allocations(true).push_back({static_cast<char *>(*memory), bytes, current_device()});
    control().resources++;
    return cudaSuccess;
}

cudaError_t cudaFreeHost(void *memory) {
    if (memory)
        forget(true, memory);
    std::free(memory);
    return cudaSuccess;
}

cudaError_t cudaPointerGetAttributes(cudaPointerAttributes *attributes, const void *pointer) {
    attributes->device = device_of(pointer, 1);
    attributes->type = attributes->device >= 0 ? cudaMemoryTypeDevice : cudaMemoryTypeUnregistered;
    return refuses(__func__) ? cudaErrorUnknown : cudaSuccess;
}
