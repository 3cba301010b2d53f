#include "tests/support/heap.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <map>

Heap &heap() {
    static Heap watched;
    return watched;
}

namespace {

std::map<void *, int64_t> &sizes() {
    static auto *const known = new std::map<void *, int64_t>; // outlives all other statics
    return *known;
}

bool refuse() {
    return heap().allocations++ == heap().fail_at;
}

void *record(void *memory, size_t bytes, bool poison) {
    if (!memory)
        return nullptr;
    if (poison)
        std::memset(memory, 0xff, std::min<size_t>(bytes, size_t{1} << 28));
    heap().latest = memory;
    heap().held += heap().latest_bytes = sizes()[memory] = static_cast<int64_t>(bytes);
    return memory;
}

} // namespace

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap fixes these names
extern "C" {
void *__real_malloc(size_t bytes);
void *__real_calloc(size_t count, size_t size);
int __real_posix_memalign(void **memory, size_t alignment, size_t bytes);
void __real_free(void *memory);

void *__wrap_malloc(size_t bytes) {
    return refuse() ? nullptr : record(__real_malloc(bytes), bytes, true);
}

void *__wrap_calloc(size_t count, size_t size) {
    return refuse() ? nullptr : record(__real_calloc(count, size), count * size, false);
}

int __wrap_posix_memalign(void **memory, size_t alignment, size_t bytes) {
    const int status = refuse() ? ENOMEM : __real_posix_memalign(memory, alignment, bytes);
    if (status == 0)
        record(*memory, bytes, true);
    return status;
}

void __wrap_free(void *memory) {
    if (const auto found = sizes().find(memory); found != sizes().end()) {
        heap().held -= found->second;
        sizes().erase(found);
    }
    __real_free(memory);
}
}
// NOLINTEND(bugprone-reserved-identifier)
