/* Products and solves with a diagonal matrix. Each loop is compiled once per kind. */
#include "kernels/cpu/vector.h"

#define FOR_KIND(function, kind, ...)                                                              \
    ((kind) == IMEX_REAL      ? function(IMEX_REAL, __VA_ARGS__)                                   \
     : (kind) == IMEX_COMPLEX ? function(IMEX_COMPLEX, __VA_ARGS__)                                \
                              : function(IMEX_REAL_ON_COMPLEX, __VA_ARGS__))

INLINE void multiply(imex_diagonal_kind kind, const double *restrict entries, int64_t first,
                     int64_t count, const imex_value *restrict u, imex_value *restrict out) {
    const int64_t skipped = imex_diagonal_length(kind, first);
    for (int64_t i = 0; i < imex_diagonal_length(kind, count); i++)
        imex_scale_entry(kind, imex_diagonal_entry(kind, entries, skipped + i), u, out, i);
}

INLINE void solve(imex_diagonal_kind kind, const double *restrict mass,
                  const double *restrict stiff, double gamma, int64_t first, int64_t count,
                  imex_value *restrict u) {
    const int64_t end = imex_diagonal_length(kind, first + count);
    for (int64_t i = imex_diagonal_length(kind, first); i < end; i++) {
        const imex_complex m = imex_diagonal_entry(kind, mass, i);
        const imex_complex a = imex_diagonal_entry(kind, stiff, i);
        imex_scale_entry(kind, imex_diagonal_inverse(kind, m, gamma, a), u, u, i);
    }
}

void PER_ISA(multiply_diagonal)(const imex_term *matrix, int64_t first, int64_t count,
                                const imex_value *u, imex_value *out) {
    FOR_KIND(multiply, matrix->diagonal_kind, matrix->entries, first, count, u, out);
}

void PER_ISA(solve_diagonal)(const imex_system *system, double gamma, int64_t first, int64_t count,
                             imex_value *u) {
    FOR_KIND(solve, system->stiff.diagonal_kind, system->mass.entries, system->stiff.entries, gamma,
             first, count, u);
}
