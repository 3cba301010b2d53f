/* Substitution with constant factors, in natural order and at the full vector width.
 *
 * The recurrence w[i] = r[i] - l1 w[i-1] - l2 w[i-2] is a serial chain. Filtering r as
 * imex_recurrence describes doubles its stride; after log2(LANES) such filters each vector depends
 * only on the two vectors before it. The filters run in registers, on shifted copies of the last
 * two vectors, so nothing is transposed, and the result is exact, not truncated. */
#include "kernels/cpu/vector.h"

/* Each filter works on what the one before it made a turn earlier. The filters of one turn are then
 * independent, and a result comes out DOUBLINGS turns after its right-hand side went in. */
typedef struct {
    double near[DOUBLINGS + 1], far[DOUBLINGS + 1];
    vector previous_input[DOUBLINGS], output[DOUBLINGS];
    vector one_back, two_back;
} pipeline;

/* The values that were met `distance` places earlier. */
#define EARLIER(previous, now, distance)                                                           \
    (forward ? SLIDE(previous, now, LANES - (distance)) : SLIDE(now, previous, distance))

/* output <- p(-z) input, at stride 2^d */
#define FILTER(d, input)                                                                           \
    do {                                                                                           \
        const vector previous = pipe->previous_input[d], now = (input);                            \
        pipe->output[d] = now + pipe->far[d] * EARLIER(previous, now, 2 << (d)) -                  \
                          pipe->near[d] * EARLIER(previous, now, 1 << (d));                        \
        pipe->previous_input[d] = now;                                                             \
    } while (0)

INLINE vector turn(pipeline *pipe, vector r, bool forward) {
    const vector w = pipe->output[DOUBLINGS - 1] - pipe->far[DOUBLINGS] * pipe->two_back -
                     pipe->near[DOUBLINGS] * pipe->one_back;
    pipe->two_back = pipe->one_back;
    pipe->one_back = w;
#if DOUBLINGS > 2
    FILTER(2, pipe->output[1]);
#endif
#if DOUBLINGS > 1
    FILTER(1, pipe->output[0]);
#endif
    FILTER(0, r);
    return w;
}

/* Runs the recurrence over `vectors` vectors, from the first or from the last. */
INLINE void run_recurrence(const imex_recurrence *recurrence, double scale, const imex_value *in,
                           imex_value *out, int64_t vectors, double one_back, double two_back,
                           const imex_value *const *prefetch, bool forward) {
    const int64_t stride = forward ? LANES : -LANES, start = forward ? 0 : (vectors - 1) * LANES;
    const imex_value *const first_prefetch = prefetch[0], *const second_prefetch = prefetch[1];
    pipeline pipe = {0};
    for (int d = 0; d <= DOUBLINGS; d++) {
        pipe.near[d] = recurrence->near[d];
        pipe.far[d] = recurrence->far[d];
    }
    /* The pipeline starts from rest: earlier results enter through two right-hand sides. */
    vector carried = {0};
    carried[forward ? 0 : LANES - 1] = -pipe.near[0] * one_back - pipe.far[0] * two_back;
    carried[forward ? 1 : LANES - 2] = -pipe.far[0] * one_back;
    int64_t k = 0;
    for (; k < DOUBLINGS; k++, carried = (vector){0})
        turn(&pipe, k < vectors ? scale * load(in + start + k * stride) + carried : carried,
             forward);
#pragma GCC unroll 4
    for (; k < vectors; k++) {
        if (first_prefetch)
            __builtin_prefetch(first_prefetch + k * LANES, 0, 2);
        if (second_prefetch)
            __builtin_prefetch(second_prefetch + k * LANES, 0, 2);
        const vector r = scale * load(in + start + k * stride);
        store(out + start + (k - DOUBLINGS) * stride, turn(&pipe, r, forward));
    }
    for (; k < vectors + DOUBLINGS; k++)
        store(out + start + (k - DOUBLINGS) * stride, turn(&pipe, (vector){0}, forward));
}

void PER_ISA(toeplitz_forward)(const imex_factors *factors, const imex_value *in, imex_value *out,
                               int64_t count, const double carry[2],
                               const imex_value *const *prefetch) {
    const unsigned mode = flush_subnormals();
    run_recurrence(&factors->forward, factors->limit.scale, in, out, count / LANES, carry[0],
                   carry[1], prefetch, true);
    for (int64_t i = count - count % LANES; i < count; i++)
        out[i] = imex_eliminate(factors->limit, in[i], i < 1 ? carry[0] : out[i - 1],
                                i < 2 ? carry[1 - i] : out[i - 2]);
    restore_subnormals(mode);
}

void PER_ISA(toeplitz_backward)(const imex_factors *factors, imex_value *u, int64_t count,
                                const double carry[2], const imex_value *const *prefetch) {
    const unsigned mode = flush_subnormals();
    double one_down = carry[0], two_down = carry[1];
    for (int64_t i = count - 1; i >= count - count % LANES; i--) {
        u[i] = imex_substitute(factors->limit, u[i], one_down, two_down);
        two_down = one_down;
        one_down = u[i];
    }
    run_recurrence(&factors->backward, 1, u, u, count / LANES, one_down, two_down, prefetch, false);
    restore_subnormals(mode);
}
