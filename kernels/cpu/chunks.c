/* A solve far from the walls, with eight distant chunks of the line sharing the lanes of two
 * vectors.
 *
 * Each chunk starts from rest a reach early, as a tile does. That takes a third of the arithmetic
 * of toeplitz.c, for a transposition on the way in and one on the way out, which with four lanes
 * are nearly free. It is for AVX2 alone, where it was measured to pay. */
#include "kernels/cpu/vector.h"

#if LANES == 4

#include <immintrin.h>

enum { GROUPS = 2, CHUNKS = GROUPS * LANES };

/* Rows i and i + 1 of four chunks. */
INLINE void load_rows(const imex_value *const chunks[LANES], int64_t i, vector *first,
                      vector *second) {
    const __m256d even = _mm256_loadu2_m128d(chunks[2] + i, chunks[0] + i),
                  odd = _mm256_loadu2_m128d(chunks[3] + i, chunks[1] + i);
    *first = (vector)_mm256_unpacklo_pd(even, odd);
    *second = (vector)_mm256_unpackhi_pd(even, odd);
}

INLINE void store_rows(imex_value *const chunks[LANES], int64_t i, vector first, vector second) {
    _mm256_storeu2_m128d(chunks[2] + i, chunks[0] + i,
                         _mm256_unpacklo_pd((__m256d)first, (__m256d)second));
    _mm256_storeu2_m128d(chunks[3] + i, chunks[1] + i,
                         _mm256_unpackhi_pd((__m256d)first, (__m256d)second));
}

/* Rows [-reach, length + reach) of each chunk, into w. */
INLINE void eliminate(imex_lu_row row, const imex_value *const in[CHUNKS], int64_t length,
                      int64_t reach, vector *w, const imex_value *const *prefetch) {
    vector last[GROUPS] = {0}, before[GROUPS] = {0};
    for (int64_t i = -reach; i < length + reach; i += 2) {
        for (int k = 0; k < 2 && i >= 0 && i < length; k++)
            if (prefetch[k]) {
                __builtin_prefetch(prefetch[k] + CHUNKS * i, 0, 2);
                __builtin_prefetch(prefetch[k] + CHUNKS * (i + 1), 0, 2);
            }
        for (int g = 0; g < GROUPS; g++) {
            vector first, second;
            load_rows(in + g * LANES, i, &first, &second);
            w[GROUPS * i + g] = before[g] =
                row.scale * first - row.l2 * before[g] - row.l1 * last[g];
            w[GROUPS * (i + 1) + g] = last[g] =
                row.scale * second - row.l2 * last[g] - row.l1 * before[g];
        }
    }
}

INLINE void substitute(imex_lu_row row, const vector *w, int64_t length, int64_t reach,
                       imex_value *const out[CHUNKS], const imex_value *const *prefetch) {
    vector last[GROUPS] = {0}, before[GROUPS] = {0};
    for (int64_t i = length + reach - 2; i >= 0; i -= 2) {
        for (int k = 0; k < 2 && i < length; k++)
            if (prefetch[k]) {
                __builtin_prefetch(prefetch[k] + CHUNKS * (length - 2 - i), 0, 2);
                __builtin_prefetch(prefetch[k] + CHUNKS * (length - 1 - i), 0, 2);
            }
        for (int g = 0; g < GROUPS; g++) {
            before[g] = w[GROUPS * (i + 1) + g] - row.u2 * before[g] - row.u1 * last[g];
            last[g] = w[GROUPS * i + g] - row.u2 * last[g] - row.u1 * before[g];
            if (i < length)
                store_rows(out + g * LANES, i, last[g], before[g]);
        }
    }
}

/* The chunks' length is an odd number of cache lines, so that they do not thread cache sets. The
 * last chunk overlaps the one before. */
bool PER_ISA(solve_chunks)(const imex_factors *factors, const imex_value *in, imex_value *out,
                           int64_t count, double *scratch, const imex_value *const *prefetch) {
    const int64_t reach = imex_round_up(factors->reach, 2),
                  length = (imex_divide_up(count, CHUNKS * 8) | 1) * 8;
    if (length < 4 * reach || (CHUNKS - 1) * length > count)
        return false;
    const imex_value *from[CHUNKS], *const ahead[IMEX_PREFETCHED] = {prefetch[0], prefetch[1],
                                                                     prefetch[2], prefetch[3]};
    imex_value *to[CHUNKS];
    for (int k = 0; k < CHUNKS; k++) {
        from[k] = in + imex_min(k * length, count - length);
        to[k] = out + (from[k] - in);
    }
    vector *w = (vector *)scratch + GROUPS * reach;
    const unsigned mode = flush_subnormals();
    eliminate(factors->limit, from, length, reach, w, ahead);
    substitute(factors->limit, w, length, reach, to, ahead + 2);
    restore_subnormals(mode);
    return true;
}

#else

bool PER_ISA(solve_chunks)(const imex_factors *factors, const imex_value *in, imex_value *out,
                           int64_t count, double *scratch, const imex_value *const *prefetch) {
    (void)factors, (void)in, (void)out, (void)count, (void)scratch, (void)prefetch;
    return false;
}

#endif
