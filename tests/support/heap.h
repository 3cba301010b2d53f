// Watches the library's allocations, which the linker sends here, and fills them with NaN.
#pragma once

#include <cstdint>

struct Heap {
    int64_t held = 0, allocations = 0;
    int64_t fail_at = -1; // the allocation, counted from 0, that is refused
    void *latest = nullptr;
    int64_t latest_bytes = 0;
};

Heap &heap();
