/* The steps of axis.c for two lines a and b that lie in order, four points at a time. Each does
 * what it can, and returns the point or mode at which it stopped. */
#ifndef IMEXRK_BOXES_CPU_AXIS_ROWS_H
#define IMEXRK_BOXES_CPU_AXIS_ROWS_H

#include "boxes/cpu/vector.h"

#if LANES >= 4

#include <immintrin.h>

#define REVERSED(v) _mm256_permute4x64_pd(v, 0x1b)
#define HALVES_SWAPPED(v) _mm256_permute4x64_pd(v, 0x4e)

/* A line ends before the processor has seen where it goes, so the next pair is fetched meanwhile.
 */
INLINE void prefetch_next(const imex_value *a, const imex_value *b, int64_t j) {
    imex_prefetch(b + j, b - a);
    imex_prefetch(b + j, 2 * (b - a));
}

INLINE int64_t reorder_rows(const imex_basis *basis, imex_value *a, imex_value *b, double *slot,
                            bool gathers) {
    const int64_t end = basis->points / 4 * 4;
    const bool is_hartley = basis->kind == IMEX_HARTLEY;
    const __m256d sign = _mm256_set1_pd(imex_odd_sign(basis->kind));
    const int64_t step = is_hartley ? 8 : 4, other_step = is_hartley ? 8 : -4;
    double *place = slot, *other_place = slot + (is_hartley ? 4 : 2 * basis->points - 4);
    for (int64_t j = 0; j < end; j += 4, place += step, other_place += other_step) {
        prefetch_next(a, b, j);
        if (gathers) {
            const __m256d from_a = _mm256_loadu_pd(a + j), from_b = _mm256_loadu_pd(b + j);
            const __m256d even = _mm256_unpacklo_pd(from_a, from_b),
                          odd = _mm256_unpackhi_pd(from_a, from_b);
            _mm256_storeu_pd(place, is_hartley ? _mm256_permute2f128_pd(even, odd, 0x20) : even);
            _mm256_storeu_pd(other_place, is_hartley ? _mm256_permute2f128_pd(even, odd, 0x31)
                                                     : _mm256_mul_pd(sign, HALVES_SWAPPED(odd)));
        } else {
            const __m256d one = _mm256_loadu_pd(place), other = _mm256_loadu_pd(other_place);
            const __m256d even = is_hartley ? _mm256_permute2f128_pd(one, other, 0x20) : one,
                          odd = is_hartley ? _mm256_permute2f128_pd(one, other, 0x31)
                                           : _mm256_mul_pd(sign, HALVES_SWAPPED(other));
            _mm256_storeu_pd(b + j, _mm256_unpackhi_pd(even, odd));
            _mm256_storeu_pd(a + j, _mm256_unpacklo_pd(even, odd));
        }
    }
    return end;
}

/* Four complex numbers in a row, as their real and imaginary parts. */
typedef struct {
    __m256d re, im;
} four_complex;

INLINE four_complex load_four(const double *from) {
    const __m256d even = _mm256_loadu2_m128d(from + 4, from),
                  odd = _mm256_loadu2_m128d(from + 6, from + 2);
    return (four_complex){_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd)};
}

/* The same, from the last to the first. */
INLINE four_complex load_four_back(const double *from) {
    const __m256d even = _mm256_loadu2_m128d(from + 2, from + 6),
                  odd = _mm256_loadu2_m128d(from, from + 4);
    return (four_complex){_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd)};
}

INLINE void store_four(double *to, int64_t step, __m256d re, __m256d im) {
    _mm256_storeu2_m128d(to + 4 * step, to, _mm256_unpacklo_pd(re, im));
    _mm256_storeu2_m128d(to + 6 * step, to + 2 * step, _mm256_unpackhi_pd(re, im));
}

/* From mode 1, while each comes before its partner, whose mixing is its own turned by a right
 * angle. */
INLINE int64_t mix_rows(const imex_basis *basis, const double *numbers, imex_value *a,
                        imex_value *b, double *slot, bool to_modes) {
    const int64_t n = basis->points, end = 1 + imex_max(imex_leading_modes(basis) - 2, 0) / 4 * 4;
    const bool is_hartley = basis->kind == IMEX_HARTLEY;
    const double *mixing = numbers + basis->mixing, scale = to_modes ? 1 / (double)n : 1,
                 turn = is_hartley ? 1 : -1;
    for (int64_t k = 1, last = imex_partner(basis, 1) - 3; k < end; k += 4, last -= 4) {
        const __m256d re = scale * (is_hartley ? _mm256_set1_pd(0.5) : _mm256_loadu_pd(mixing + k)),
                      im = scale *
                           (is_hartley ? _mm256_set1_pd(0.5) : _mm256_loadu_pd(mixing + n + k));
        const __m256d other_re = turn * im, other_im = turn * re;
        if (to_modes) {
            const four_complex own = load_four(slot + 2 * k),
                               other = load_four_back(slot + 2 * last);
            const __m256d sum_a = own.re + other.re, sum_b = own.im + other.im,
                          gap_a = other.im - own.im, gap_b = own.re - other.re;
            _mm256_storeu_pd(b + k, re * sum_b + im * gap_b);
            _mm256_storeu_pd(a + k, re * sum_a + im * gap_a);
            _mm256_storeu_pd(b + last, REVERSED(other_re * sum_b - other_im * gap_b));
            _mm256_storeu_pd(a + last, REVERSED(other_re * sum_a - other_im * gap_a));
        } else {
            prefetch_next(a, b, 2 * k);
            const __m256d own_a = _mm256_loadu_pd(a + k),
                          other_a = REVERSED(_mm256_loadu_pd(a + last)),
                          own_b = _mm256_loadu_pd(b + k),
                          other_b = REVERSED(_mm256_loadu_pd(b + last));
            const __m256d sum_a = re * own_a + other_re * other_a,
                          gap_a = other_im * other_a - im * own_a,
                          sum_b = re * own_b + other_re * other_b,
                          gap_b = other_im * other_b - im * own_b;
            store_four(slot + 2 * (n - k), -1, sum_a - gap_b, sum_b + gap_a);
            store_four(slot + 2 * (n - last - 3), 1, sum_a + gap_b, sum_b - gap_a);
        }
    }
    return end;
}

#else

INLINE int64_t reorder_rows(const imex_basis *basis, const imex_value *a, const imex_value *b,
                            const double *slot, bool gathers) {
    (void)basis, (void)a, (void)b, (void)slot, (void)gathers;
    return 0;
}

INLINE int64_t mix_rows(const imex_basis *basis, const double *numbers, const imex_value *a,
                        const imex_value *b, const double *slot, bool to_modes) {
    (void)basis, (void)numbers, (void)a, (void)b, (void)slot, (void)to_modes;
    return 1;
}

#endif

#endif
