/* The registers' updates, all in one loop, and the check of its result. */
#include "kernels/cpu/vector.h"

INLINE vector load_or_zero(const imex_value *from, int64_t i) {
    return from ? load(from + i) : (vector){0};
}

INLINE double value_or_zero(const imex_value *from, int64_t i) {
    return from ? from[i] : 0;
}

INLINE void make_updates(const imex_pass *pass, imex_value *const *registers, int targets,
                         imex_slopes slopes, int64_t first, int64_t count) {
    imex_update updates[IMEX_MAX_UPDATES]; /* a copy, which the stores cannot alias */
    for (int k = 0; k < targets; k++)
        updates[k] = imex_update_of(pass->assignments[k], registers);
    int64_t i = 0;
#pragma GCC unroll 4
    for (; i + LANES <= count; i += LANES) {
        const vector f = load_or_zero(slopes.f_plus, i) - load_or_zero(slopes.f_minus, i);
        const vector g = load_or_zero(slopes.g, i);
        for (int k = 0; k < targets; k++) {
            const vector base = load_or_zero(updates[k].base, first + i);
            store(updates[k].out + first + i,
                  IMEX_COMBINE(base, updates[k].f_weight, f, updates[k].g_weight, g));
        }
    }
    for (; i < count; i++) {
        const double f = value_or_zero(slopes.f_plus, i) - value_or_zero(slopes.f_minus, i);
        const double g = value_or_zero(slopes.g, i);
        for (int k = 0; k < targets; k++) {
            const double base = value_or_zero(updates[k].base, first + i);
            updates[k].out[first + i] =
                IMEX_COMBINE(base, updates[k].f_weight, f, updates[k].g_weight, g);
        }
    }
}

/* A [2R] stage that recovers f has every operand. Saying so takes the tests out of the loop. */
static bool make_usual_updates(const imex_pass *pass, imex_value *const *registers,
                               imex_slopes slopes, int64_t first, int64_t count) {
    if (pass->assignment_count != 2 || !slopes.f_plus || !slopes.f_minus || !slopes.g ||
        count % LANES)
        return false;
    const imex_update y = imex_update_of(pass->assignments[0], registers),
                      x = imex_update_of(pass->assignments[1], registers);
    if (!x.base || x.base != y.base || y.out == x.base)
        return false;
#pragma GCC unroll 4
    for (int64_t i = 0; i < count; i += LANES) {
        const vector f = load(slopes.f_plus + i) - load(slopes.f_minus + i), g = load(slopes.g + i),
                     base = load(x.base + first + i);
        store(y.out + first + i, IMEX_COMBINE(base, y.f_weight, f, y.g_weight, g));
        store(x.out + first + i, IMEX_COMBINE(base, x.f_weight, f, x.g_weight, g));
    }
    return true;
}

void PER_ISA(update)(const imex_pass *pass, imex_value *const *registers, const imex_slopes *slopes,
                     int64_t first, int64_t count) {
    if (make_usual_updates(pass, registers, *slopes, first, count))
        return;
    /* With the number of targets known, their weights stay in registers. */
    switch (pass->assignment_count) {
    case 1:
        make_updates(pass, registers, 1, *slopes, first, count);
        break;
    case 2:
        make_updates(pass, registers, 2, *slopes, first, count);
        break;
    case 3:
        make_updates(pass, registers, 3, *slopes, first, count);
        break;
    default:
        make_updates(pass, registers, pass->assignment_count, *slopes, first, count);
    }
}

/* 0 u is zero for a finite u and NaN otherwise, so only the first leaves no exponent bits. */
bool PER_ISA(all_finite)(const imex_value *u, int64_t count) {
    lane_indices bits = {0};
    int64_t i = 0;
#pragma GCC unroll 4
    for (; i + LANES <= count; i += LANES)
        bits |= (lane_indices)(0 * load(u + i));
    double sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum += ((vector)bits)[lane];
    for (; i < count; i++)
        sum += 0 * u[i];
    return sum == 0;
}
