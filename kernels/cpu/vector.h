/* For the files that are compiled once per instruction set, with IMEX_ISA as its name: a vector of
 * the widest kind it has, and the functions that those files thread. */
#ifndef IMEXRK_KERNELS_CPU_VECTOR_H
#define IMEXRK_KERNELS_CPU_VECTOR_H

#include "kernels/cpu/loops.h"

#include <string.h>

#define IMEX_JOIN_(name, isa) imex_##name##_##isa
#define IMEX_JOIN(name, isa) IMEX_JOIN_(name, isa)
#define PER_ISA(name) IMEX_JOIN(name, IMEX_ISA)
#define INLINE static inline __attribute__((always_inline))

#if defined(__AVX512F__)
#define DOUBLINGS 3
#elif defined(__AVX2__)
#define DOUBLINGS 2
#define LANES_FROM(k) k, (k) + 1, (k) + 2, (k) + 3
#else
#define DOUBLINGS 1
#define LANES_FROM(k) k, (k) + 1
#endif
#define LANES (1 << DOUBLINGS)

typedef double vector __attribute__((vector_size(LANES * sizeof(double))));
typedef int64_t lane_indices __attribute__((vector_size(LANES * sizeof(double))));

/* LANES values from lane k of `low` on into `high`. GCC does not find valignq by itself. */
#if defined(__AVX512F__)
#include <immintrin.h>
#define SLIDE(low, high, k)                                                                        \
    ((k) == 0       ? (low)                                                                        \
     : (k) == LANES ? (high)                                                                       \
                    : (vector)_mm512_alignr_epi64((__m512i)(high), (__m512i)(low), (k) % LANES))
#elif defined(__clang__)
#define SLIDE(low, high, k) __builtin_shufflevector(low, high, LANES_FROM(k))
#else
#define SLIDE(low, high, k) __builtin_shuffle(low, high, (lane_indices){LANES_FROM(k)})
#endif

INLINE vector load(const imex_value *from) {
    vector value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE void store(imex_value *to, vector value) {
    memcpy(to, &value, sizeof value);
}

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

/* Next to a zero field the results decay into subnormal numbers, which are very slow. */
INLINE unsigned flush_subnormals(void) {
#ifdef __SSE2__
    const unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | _MM_FLUSH_ZERO_ON);
    return mode;
#else
    return 0;
#endif
}

INLINE void restore_subnormals(unsigned mode) {
#ifdef __SSE2__
    _mm_setcsr(mode);
#else
    (void)mode;
#endif
}

/* The two halves of a solve with the factors' limit row. `carry` holds the two results just
 * outside the range, nearest first; `prefetch` two arrays to prefetch, or NULLs. */
void PER_ISA(toeplitz_forward)(const imex_factors *factors, const imex_value *in, imex_value *out,
                               int64_t count, const double carry[2],
                               const imex_value *const *prefetch);
void PER_ISA(toeplitz_backward)(const imex_factors *factors, imex_value *u, int64_t count,
                                const double carry[2], const imex_value *const *prefetch);

void PER_ISA(update)(const imex_pass *pass, imex_value *const *registers, const imex_slopes *slopes,
                     int64_t first, int64_t count);
void PER_ISA(error_norm)(const imex_error_check *check, imex_value *const *registers,
                         const imex_slopes *slopes, int64_t first, int64_t count, int64_t place,
                         imex_error_sums *sums);
imex_cell_span PER_ISA(correct_cells)(const imex_cell_batch *given, imex_cell_span span,
                                      bool renews);
bool PER_ISA(all_finite)(const imex_value *u, int64_t count);
void PER_ISA(multiply_band)(const imex_band *band, const imex_grid *grid, const imex_block *block);
void PER_ISA(multiply_diagonal)(const imex_term *matrix, int64_t first, int64_t count,
                                const imex_value *u, imex_value *out);
void PER_ISA(solve_strip)(const imex_stage_matrix *matrix, const imex_factors *factors,
                          const imex_strip *strip);
bool PER_ISA(solve_variable_chunks)(const imex_stage_matrix *matrix, int64_t reach,
                                    const imex_strip *strip);
bool PER_ISA(solve_chunks)(const imex_factors *factors, const imex_value *in, imex_value *out,
                           int64_t count, double *scratch, const imex_value *const *prefetch);
void PER_ISA(solve_diagonal)(const imex_system *system, double gamma, int64_t first, int64_t count,
                             imex_value *u);

#endif
