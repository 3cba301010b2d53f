#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for feenableexcept */

#include "kernels/traps.h"

#include <fenv.h>

__thread int imex_held_traps;

#if defined(__SSE2__)

#include <xmmintrin.h>

/* Doubles obey MXCSR alone. It has a mask for each trap, which lies 7 bits above its flag. */
int imex_mask_traps(void) {
    const unsigned mode = _mm_getcsr(), traps = ~mode & _MM_MASK_MASK;
    if (traps)
        _mm_setcsr(mode | traps);
    return (int)traps;
}

void imex_unmask_traps(int traps) {
    _mm_setcsr(_mm_getcsr() & ~(unsigned)(traps | traps >> 7));
}

#elif defined(__GLIBC__)

int imex_mask_traps(void) {
    const int traps = fegetexcept();
    if (traps <= 0)
        return 0;
    fedisableexcept(traps);
    return traps;
}

void imex_unmask_traps(int traps) {
    feclearexcept(traps);
    feenableexcept(traps);
}

#else /* ISO C has no way to turn a trap on */

int imex_mask_traps(void) {
    return 0;
}

void imex_unmask_traps(int traps) {
    (void)traps;
}

#endif
