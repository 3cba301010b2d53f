/* Substitution with constant factors, in natural order and at the full vector width.
 *
 * The recurrence w[i] = r[i] - l1 w[i-1] - l2 w[i-2] is a serial chain. Filtering r as
 * imex_recurrence describes doubles its stride; after log2(LANES) such filters each vector depends
 * only on the two vectors before it. The filters run in registers, on shifted copies of the last
 * two vectors, so nothing is transposed, and the result is exact, not truncated. */
#include "kernels/cpu/vector.h"

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

/* Next to a zero field the results decay into subnormal numbers, which are very slow. */
static unsigned flush_subnormals(void) {
#ifdef __SSE2__
    const unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | _MM_FLUSH_ZERO_ON);
    return mode;
#else
    return 0;
#endif
}

static void restore_subnormals(unsigned mode) {
#ifdef __SSE2__
    _mm_setcsr(mode);
#else
    (void)mode;
#endif
}

typedef struct {
    double near[DOUBLINGS + 1], far[DOUBLINGS + 1];
    vector filter_input[DOUBLINGS]; /* each filter's previous one */
    vector one_back, two_back;
} pipeline;

INLINE pipeline open_pipeline(const imex_recurrence *recurrence) {
    pipeline pipe = {0};
    for (int d = 0; d <= DOUBLINGS; d++) {
        pipe.near[d] = recurrence->near[d];
        pipe.far[d] = recurrence->far[d];
    }
    return pipe;
}

/* The values that were met `distance` places earlier. */
#define EARLIER(previous, now, distance, forward)                                                  \
    ((forward) ? SLIDE(previous, now, LANES - (distance)) : SLIDE(now, previous, distance))

/* r <- p(-z) r at stride 2^d */
#define FILTER(pipe, r, d, forward)                                                                \
    do {                                                                                           \
        const vector previous = (pipe)->filter_input[d];                                           \
        (pipe)->filter_input[d] = (r);                                                             \
        (r) = (r) + (pipe)->far[d] * EARLIER(previous, r, 2 << (d), forward) -                     \
              (pipe)->near[d] * EARLIER(previous, r, 1 << (d), forward);                           \
    } while (0)

INLINE vector feed(pipeline *pipe, vector r, bool forward) {
    FILTER(pipe, r, 0, forward);
#if DOUBLINGS > 1
    FILTER(pipe, r, 1, forward);
#endif
#if DOUBLINGS > 2
    FILTER(pipe, r, 2, forward);
#endif
    const vector w =
        r - pipe->far[DOUBLINGS] * pipe->two_back - pipe->near[DOUBLINGS] * pipe->one_back;
    pipe->two_back = pipe->one_back;
    pipe->one_back = w;
    return w;
}

/* The pipeline starts from rest, so earlier results enter through the first two right-hand sides.
 */
INLINE vector carried_in(const pipeline *pipe, double one_back, double two_back, bool forward) {
    vector r = {0};
    r[forward ? 0 : LANES - 1] = -pipe->near[0] * one_back - pipe->far[0] * two_back;
    r[forward ? 1 : LANES - 2] = -pipe->far[0] * one_back;
    return r;
}

INLINE void prefetch(const double *first, const double *second, int64_t i) {
    if (first)
        __builtin_prefetch(first + i, 0, 2);
    if (second)
        __builtin_prefetch(second + i, 0, 2);
}

void PER_ISA(toeplitz_forward)(const imex_factors *factors, const double *in, double *out,
                               int64_t count, const double carry[2], const double *const *wanted) {
    const unsigned mode = flush_subnormals();
    const imex_lu_row row = factors->limit;
    const double *const first_wanted = wanted[0], *const second_wanted = wanted[1];
    const int64_t whole = count - count % LANES;
    pipeline pipe = open_pipeline(&factors->forward);
    if (whole > 0)
        store(out, feed(&pipe, row.scale * load(in) + carried_in(&pipe, carry[0], carry[1], true),
                        true));
#pragma GCC unroll 2
    for (int64_t i = LANES; i < whole; i += LANES) {
        prefetch(first_wanted, second_wanted, i);
        store(out + i, feed(&pipe, row.scale * load(in + i), true));
    }
    for (int64_t i = whole; i < count; i++)
        out[i] = imex_eliminate(row, in[i], i < 1 ? carry[0] : out[i - 1],
                                i < 2 ? carry[1 - i] : out[i - 2]);
    restore_subnormals(mode);
}

void PER_ISA(toeplitz_backward)(const imex_factors *factors, double *u, int64_t count,
                                const double carry[2], const double *const *wanted) {
    const unsigned mode = flush_subnormals();
    const double *const first_wanted = wanted[0], *const second_wanted = wanted[1];
    const int64_t whole = count - count % LANES;
    double one_down = carry[0], two_down = carry[1];
    for (int64_t i = count - 1; i >= whole; i--) {
        u[i] = imex_substitute(factors->limit, u[i], one_down, two_down);
        two_down = one_down;
        one_down = u[i];
    }
    pipeline pipe = open_pipeline(&factors->backward);
    if (whole > 0) {
        double *last = u + whole - LANES;
        store(last, feed(&pipe, load(last) + carried_in(&pipe, one_down, two_down, false), false));
    }
#pragma GCC unroll 2
    for (int64_t done = LANES; done < whole; done += LANES) {
        double *next = u + whole - LANES - done;
        prefetch(first_wanted, second_wanted, done);
        store(next, feed(&pipe, load(next), false));
    }
    restore_subnormals(mode);
}
