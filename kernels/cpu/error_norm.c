/* The error estimate's last term and its norm, which are never stored. */
#include "kernels/cpu/vector.h"

#include <math.h>

/* At most a block of values, with zeros for what is absent. */
typedef struct {
    const imex_value *base, *f_plus, *f_minus, *g, *state;
    double f_weight, g_weight;
    int64_t length;
} stretch;

INLINE double error_at(const stretch *values, int64_t i) {
    return IMEX_COMBINE(values->base[i], values->f_weight, values->f_plus[i] - values->f_minus[i],
                        values->g_weight, values->g[i]);
}

static imex_error_sums sum_errors_alike(stretch values, double relative, double absolute) {
    double squares = 0, largest = 0;
#pragma omp simd reduction(+ : squares) reduction(max : largest)
    for (int64_t i = 0; i < values.length; i++) {
        const double scaled =
            imex_scaled_error(relative, absolute, error_at(&values, i), values.state[i]);
        squares += scaled * scaled;
        largest = scaled > largest ? scaled : largest;
    }
    return (imex_error_sums){squares, largest};
}

/* Counts through the components, to spare each value two integer divisions. */
static imex_error_sums sum_errors_by_component(stretch values, imex_tolerance tolerance,
                                               int64_t place) {
    double squares = 0, largest = 0;
    int64_t index = (tolerance.origin + place) / tolerance.run % tolerance.count,
            in_run = (tolerance.origin + place) % tolerance.run;
    for (int64_t i = 0; i < values.length; i++) {
        const double scaled =
            imex_value_error(&tolerance, imex_numbered_component(&tolerance, index), place + i,
                             error_at(&values, i), values.state[i]);
        squares += scaled * scaled;
        largest = scaled > largest ? scaled : largest;
        if (++in_run == tolerance.run) {
            in_run = 0;
            index = index + 1 == tolerance.count ? 0 : index + 1;
        }
    }
    return (imex_error_sums){squares, largest};
}

void PER_ISA(error_norm)(const imex_error_check *check, imex_value *const *registers,
                         const imex_slopes *slopes, int64_t first, int64_t count, int64_t place,
                         imex_error_sums *sums) {
    static const imex_value zeros[IMEX_BLOCK_VALUES];
    const imex_tolerance *tolerance = &check->tolerance;
    const imex_update error = imex_update_of(check->error, registers);
    for (int64_t done = 0; done < count; done += IMEX_BLOCK_VALUES) {
        const stretch values = {error.base ? error.base + first + done : zeros,
                                slopes->f_plus ? slopes->f_plus + done : zeros,
                                slopes->f_minus ? slopes->f_minus + done : zeros,
                                slopes->g ? slopes->g + done : zeros,
                                registers[IMEX_X] + first + done,
                                error.f_weight,
                                error.g_weight,
                                imex_min(IMEX_BLOCK_VALUES, count - done)};
        const imex_error_sums found =
            tolerance->components || tolerance->spares_zeros
                ? sum_errors_by_component(values, *tolerance, place + done)
                : sum_errors_alike(values, tolerance->relative, tolerance->absolute);
        sums->squares += found.squares;
        sums->largest = found.largest > sums->largest ? found.largest : sums->largest;
    }
}
