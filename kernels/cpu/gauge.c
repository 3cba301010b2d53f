/* The error estimate's last term and its norm, which are never stored. */
#include "kernels/cpu/vector.h"

#include <math.h>

void PER_ISA(gauge)(const imex_gauge *gauge, const imex_slopes *slopes, int64_t first,
                    int64_t count, imex_error_sums *sums) {
    static const double zeros[IMEX_BLOCK_VALUES];
    const imex_update error = gauge->error;
    const imex_tolerance tolerance = gauge->tolerance;
    double squares = 0, largest = sums->largest;
    for (int64_t done = 0; done < count; done += IMEX_BLOCK_VALUES) {
        const double *base = error.base ? error.base + first + done : zeros;
        const double *f_plus = slopes->f_plus ? slopes->f_plus + done : zeros;
        const double *f_minus = slopes->f_minus ? slopes->f_minus + done : zeros;
        const double *g = slopes->g ? slopes->g + done : zeros,
                     *state = gauge->state + first + done;
        const int64_t length = imex_min(IMEX_BLOCK_VALUES, count - done);
#pragma omp simd reduction(+ : squares) reduction(max : largest)
        for (int64_t i = 0; i < length; i++) {
            const double scaled = imex_scaled_error(
                tolerance, IMEX_COMBINE(base[i], error.im, f_plus[i] - f_minus[i], error.ex, g[i]),
                state[i]);
            squares += scaled * scaled;
            largest = scaled > largest ? scaled : largest;
        }
    }
    *sums = (imex_error_sums){sums->squares + squares, largest};
}
