#include "kernels/cpu/dispatch.h"

#include <string.h>

extern const imex_loops imex_loops_avx512, imex_loops_avx2, imex_loops_portable;

static bool matches(const char *name, const imex_loops *loops) {
    return strcmp(name, "auto") == 0 || strcmp(name, loops->name) == 0;
}

const imex_loops *imex_find_loops(const char *name) {
#ifdef __x86_64__
    const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (matches(name, &imex_loops_avx512) && has_avx2 && __builtin_cpu_supports("avx512f"))
        return &imex_loops_avx512;
    if (matches(name, &imex_loops_avx2) && has_avx2)
        return &imex_loops_avx2;
#endif
    return matches(name, &imex_loops_portable) ? &imex_loops_portable : NULL;
}
