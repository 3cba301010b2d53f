/* The transforms of boxes/basis.h. Pairs of lines are gathered into slots that stay in the nearest
 * cache, since FFTW is quickest on a complex line that lies in order. Each FFT goes from a slot to
 * the one before. */
#include "boxes/cpu/axis_rows.h"

typedef double pair __attribute__((vector_size(2 * sizeof(double))));

INLINE pair load_pair(const double *from) {
    pair both;
    memcpy(&both, from, sizeof both);
    return both;
}

INLINE void store_pair(double *to, pair both) {
    memcpy(to, &both, sizeof both);
}

INLINE pair swapped(pair z) {
    return (pair){z[1], z[0]};
}

/* Pair p is lines 2 p and 2 p + 1. Several pairs must lie side by side. */
INLINE pair get(imex_lines_view lines, int pairs, int p, int64_t j) {
    const imex_value *from = lines.values + j * lines.point;
    return pairs == 1 ? (pair){from[0], from[lines.line]} : load_pair(from + 2 * p);
}

INLINE void put(imex_lines_view lines, int pairs, int p, int64_t j, pair both) {
    imex_value *to = lines.values + j * lines.point;
    if (pairs == 1) {
        to[lines.line] = both[1];
        to[0] = both[0];
    } else {
        store_pair(to + 2 * p, both);
    }
}

/* Between the points of the lines and their places in the slots. */
INLINE void reorder(const imex_basis *basis, imex_lines_view lines, int pairs, pair *slots,
                    int64_t pitch, bool gathers) {
    const int64_t n = basis->points, even_step = basis->kind == IMEX_HARTLEY ? 2 : 1,
                  odd_step = basis->kind == IMEX_HARTLEY ? 2 : -1;
    const double sign = imex_odd_sign(basis->kind);
    int64_t j =
        pairs == 1 && lines.point == 1
            ? reorder_rows(basis, lines.values, lines.values + lines.line, (double *)slots, gathers)
            : 0;
    pair *even = slots + j / 2 * even_step,
         *odd = slots + imex_place_in_fft(basis, 1) + j / 2 * odd_step;
    for (; j + 1 < n; j += 2, even += even_step, odd += odd_step)
        for (int p = 0; p < pairs; p++)
            if (gathers) {
                even[p * pitch] = get(lines, pairs, p, j);
                odd[p * pitch] = sign * get(lines, pairs, p, j + 1);
            } else {
                const pair first = even[p * pitch], second = sign * odd[p * pitch];
                put(lines, pairs, p, j, first);
                put(lines, pairs, p, j + 1, second);
            }
    for (int p = 0; j < n && p < pairs; p++)
        if (gathers)
            even[p * pitch] = get(lines, pairs, p, j);
        else
            put(lines, pairs, p, j, even[p * pitch]);
}

/* With a sign of -1, by the conjugates. */
static void twiddle(const imex_axis_job *job, pair *slot, double sign) {
    const double *factors = job->numbers + job->basis->twiddle;
    for (int64_t j = 0; j < job->basis->points; j++) {
        pair *z = slot + imex_place_in_fft(job->basis, j);
        *z = factors[j] * *z + factors[job->basis->points + j] * (pair){-sign, sign} * swapped(*z);
    }
}

INLINE void transform_slots(const imex_axis_job *job, int pairs, pair *slots, int64_t pitch,
                            bool to_modes) {
    for (int p = 0; p < pairs; p++, slots += pitch) {
        if (job->basis->twiddle && to_modes)
            twiddle(job, slots + pitch, 1);
        fftw_execute_dft(job->fft, (fftw_complex *)(slots + pitch), (fftw_complex *)slots);
        if (job->basis->twiddle && !to_modes)
            twiddle(job, slots, -1);
    }
}

/* Between modes [begin, end) of the lines, with their partners, and the slots. */
INLINE void mix_pairs(const imex_basis *basis, const double *numbers, imex_lines_view lines,
                      int pairs, pair *slots, int64_t pitch, int64_t begin, int64_t end,
                      bool to_modes) {
    const int64_t n = basis->points;
    const double scale = to_modes ? 1 / (double)n : 1;
    const pair turn = {-scale, scale}; /* times a swapped pair, it is i */
    for (int64_t k = begin; k < end; k++) {
        const int64_t partner = imex_partner(basis, k);
        const imex_complex own = imex_mixing(numbers, basis, k),
                           other = imex_mixing(numbers, basis, partner);
        const double own_re = scale * own.re, other_re = scale * other.re;
        const pair own_im = own.im * turn, other_im = other.im * turn;
        for (int p = 0; p < pairs; p++) {
            pair *slot = slots + p * pitch;
            if (to_modes) {
                const pair sum = slot[k] + slot[partner], gap = swapped(slot[k] - slot[partner]);
                put(lines, pairs, p, partner, other_re * sum - other_im * gap);
                put(lines, pairs, p, k, own_re * sum + own_im * gap);
            } else {
                const pair a = get(lines, pairs, p, k), b = get(lines, pairs, p, partner);
                const pair sum = own_re * a + other_re * b,
                           gap = swapped(own_im * a - other_im * b);
                slot[imex_opposite(partner, n)] = sum - gap;
                slot[imex_opposite(k, n)] = sum + gap;
            }
        }
    }
}

INLINE void mix(const imex_basis *basis, const double *numbers, imex_lines_view lines, int pairs,
                pair *slots, int64_t pitch, bool to_modes) {
    mix_pairs(basis, numbers, lines, pairs, slots, pitch, 0, 1, to_modes);
    const int64_t end = pairs == 1 && lines.point == 1
                            ? mix_rows(basis, numbers, lines.values, lines.values + lines.line,
                                       (double *)slots, to_modes)
                            : 1;
    mix_pairs(basis, numbers, lines, pairs, slots, pitch, end, imex_leading_modes(basis), to_modes);
}

/* A last odd line is paired with itself. */
INLINE void transform_pairs(const imex_axis_job *job, int64_t line, int pairs, bool to_modes) {
    const imex_basis basis = *job->basis;
    const int64_t pitch = imex_slot_pitch(basis.points) / 2, has_second = line + 1 < job->lines;
    const imex_lines_view from = {job->from.values + line * job->from.line,
                                  has_second * job->from.line, job->from.point},
                          to = {job->to.values + line * job->to.line, has_second * job->to.line,
                                job->to.point};
    pair *slots = (pair *)job->slots;
    if (to_modes)
        reorder(&basis, from, pairs, slots + pitch, pitch, true);
    else
        mix(&basis, job->numbers, from, pairs, slots + pitch, pitch, false);
    transform_slots(job, pairs, slots, pitch, to_modes);
    if (to_modes)
        mix(&basis, job->numbers, to, pairs, slots, pitch, true);
    else
        reorder(&basis, to, pairs, slots, pitch, false);
}

INLINE void transform_lines(const imex_axis_job *job, bool to_modes) {
    const int most = job->from.line == 1 && job->to.line == 1 ? job->pairs : 1;
    int64_t line = 0;
    for (; most == IMEX_MOST_PAIRS && line + 2 * IMEX_MOST_PAIRS <= job->lines;
         line += 2 * IMEX_MOST_PAIRS)
        transform_pairs(job, line, IMEX_MOST_PAIRS, to_modes);
    for (; most >= 4 && line + 8 <= job->lines; line += 8)
        transform_pairs(job, line, 4, to_modes);
    for (; line < job->lines; line += 2)
        transform_pairs(job, line, 1, to_modes);
}

void PER_ISA(to_modes)(const imex_axis_job *job) {
    transform_lines(job, true);
}

void PER_ISA(to_values)(const imex_axis_job *job) {
    transform_lines(job, false);
}
