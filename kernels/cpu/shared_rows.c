/* Substitution along neighbouring lines that have one matrix, so that one row of factors serves a
 * whole slice. A few lines carry their last results in registers, as each row waits for them. More
 * lines hide that wait, and are swept a slice at a time, in the order of memory. */
#include "kernels/cpu/shared_rows.h"

enum { REGISTER_LINES = 8 };

/* Row k of a sweep, counted from where the sweep starts. */
INLINE int64_t row_at(const imex_shared_rows *span, int64_t k, bool forward) {
    return forward ? k : span->count - 1 - k;
}

INLINE double next_result(imex_lu_row row, double given, double one_back, double two_back,
                          bool forward) {
    return forward ? imex_eliminate(row, given, one_back, two_back)
                   : imex_substitute(row, given, one_back, two_back);
}

INLINE void sweep_few(imex_shared_rows span, const imex_value *const carry[2], imex_value *out,
                      bool forward, int lines) {
    double one_back[REGISTER_LINES], two_back[REGISTER_LINES];
    for (int line = 0; line < lines; line++) {
        one_back[line] = carry[0][line];
        two_back[line] = carry[1][line];
    }
    for (int64_t k = 0; k < span.count; k++) {
        const int64_t i = row_at(&span, k, forward);
        const imex_lu_row row = span.rows[span.repeats ? 0 : i];
#pragma GCC unroll 8
        for (int line = 0; line < lines; line++) {
            const double result = next_result(row, span.in[i * lines + line], one_back[line],
                                              two_back[line], forward);
            two_back[line] = one_back[line];
            one_back[line] = out[i * lines + line] = result;
        }
    }
}

/* A line's place alone decides whether it falls in a vector, so threads change no bit. */
INLINE void sweep_many(imex_shared_rows span, const imex_value *const carry[2], imex_value *out,
                       bool forward) {
    const imex_value *one_back = carry[0], *two_back = carry[1];
    for (int64_t k = 0; k < span.count; k++) {
        const int64_t i = row_at(&span, k, forward);
        const imex_lu_row row = span.rows[span.repeats ? 0 : i];
        const double near = forward ? row.l1 : row.u1, far = forward ? row.l2 : row.u2;
        const imex_value *given = span.in + i * span.stride;
        imex_value *results = out + i * span.stride;
        int line = 0;
        for (; line + LANES <= span.lines; line += LANES)
            store(results + line, (forward ? row.scale * load(given + line) : load(given + line)) -
                                      far * load(two_back + line) - near * load(one_back + line));
        for (; line < span.lines; line++)
            results[line] = next_result(row, given[line], one_back[line], two_back[line], forward);
        two_back = one_back;
        one_back = results;
    }
}

INLINE void sweep(const imex_shared_rows *span, const imex_value *const carry[2], imex_value *out,
                  bool forward) {
    if (span->stride > REGISTER_LINES)
        sweep_many(*span, carry, out, forward);
#pragma GCC unroll 8
    for (int lines = 1; lines <= REGISTER_LINES; lines++) /* a version for each width */
        if (span->stride == lines)
            sweep_few(*span, carry, out, forward, lines);
}

void PER_ISA(eliminate_shared)(const imex_shared_rows *span, const imex_value *const carry[2],
                               imex_value *out) {
    sweep(span, carry, out, true);
}

void PER_ISA(substitute_shared)(const imex_shared_rows *span, const imex_value *const carry[2],
                                imex_value *out) {
    sweep(span, carry, out, false);
}
