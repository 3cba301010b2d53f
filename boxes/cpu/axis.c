/* The transforms of boxes/basis.h. Pairs of lines are gathered into slots that stay in the nearest
 * cache, since FFTW is quickest on a complex line that lies in order. Each FFT goes from a slot to
 * the one before. */
#include "boxes/cpu/vector.h"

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

INLINE pair firsts(pair a, pair b) {
    return (pair){a[0], b[0]};
}

INLINE pair seconds(pair a, pair b) {
    return (pair){a[1], b[1]};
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

/* A line ends before the processor has seen where it goes, so the next pair's is fetched meanwhile.
 */
INLINE void prefetch_next(const imex_value *a, const imex_value *b, int64_t j) {
    imex_prefetch(b + j, b - a);
    imex_prefetch(b + j, 2 * (b - a));
}

/* Two points each of two lines that lie in order. */
INLINE void transpose(imex_value *a, imex_value *b, pair *even, pair *odd, double sign,
                      bool gathers) {
    prefetch_next(a, b, 0);
    const pair one = gathers ? load_pair(a) : *even, other = gathers ? load_pair(b) : sign * *odd;
    if (gathers) {
        *even = firsts(one, other);
        *odd = sign * seconds(one, other);
    } else {
        store_pair(b, seconds(one, other));
        store_pair(a, firsts(one, other));
    }
}

/* Between the points of the lines and their places in the slots. */
INLINE void reorder(const imex_basis *basis, imex_lines_view lines, int pairs, pair *slots,
                    int64_t pitch, bool gathers) {
    const int64_t n = basis->points, even_step = basis->kind == IMEX_HARTLEY ? 2 : 1,
                  odd_step = basis->kind == IMEX_HARTLEY ? 2 : -1;
    const double sign = imex_odd_sign(basis->kind);
    pair *even = slots, *odd = slots + imex_place_in_fft(basis, 1);
    int64_t j = 0;
    for (; pairs == 1 && lines.point == 1 && j + 1 < n; j += 2, even += even_step, odd += odd_step)
        transpose(lines.values + j, lines.values + lines.line + j, even, odd, sign, gathers);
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

/* The same along two lines that lie in order, a and b, two modes at a time from mode 1. Each must
 * come before its partner, whose mixing is its own turned by a right angle. */
INLINE void mix_in_order(const imex_basis *basis, const double *numbers, imex_value *a,
                         imex_value *b, pair *slot, int64_t end, bool is_hartley, bool to_modes) {
    const int64_t n = basis->points;
    const double *mixing = numbers + basis->mixing, scale = to_modes ? 1 / (double)n : 1;
    const pair half = {0.5, 0.5};
    for (int64_t k = 1, partner = imex_partner(basis, 1); k < end; k += 2, partner -= 2) {
        const pair re = scale * (is_hartley ? half : load_pair(mixing + k)),
                   im = scale * (is_hartley ? half : load_pair(mixing + n + k));
        const pair other_re = is_hartley ? im : -im, other_im = is_hartley ? re : -re;
        if (to_modes) {
            const pair sum = slot[k] + slot[partner], next_sum = slot[k + 1] + slot[partner - 1],
                       gap = slot[k] - slot[partner], next_gap = slot[k + 1] - slot[partner - 1];
            const pair sum_a = firsts(sum, next_sum), sum_b = seconds(sum, next_sum),
                       gap_a = seconds(gap, next_gap), gap_b = firsts(gap, next_gap);
            store_pair(a + k, re * sum_a - im * gap_a);
            store_pair(b + k, re * sum_b + im * gap_b);
            store_pair(a + partner - 1, swapped(other_re * sum_a + other_im * gap_a));
            store_pair(b + partner - 1, swapped(other_re * sum_b - other_im * gap_b));
        } else {
            prefetch_next(a, b, 2 * k);
            const pair own_a = load_pair(a + k), other_a = swapped(load_pair(a + partner - 1)),
                       own_b = load_pair(b + k), other_b = swapped(load_pair(b + partner - 1));
            const pair sum_a = re * own_a + other_re * other_a,
                       gap_a = other_im * other_a - im * own_a,
                       sum_b = re * own_b + other_re * other_b,
                       gap_b = other_im * other_b - im * own_b;
            slot[n - k] = firsts(sum_a - gap_b, sum_b + gap_a);
            slot[n - k - 1] = seconds(sum_a - gap_b, sum_b + gap_a);
            slot[n - partner] = firsts(sum_a + gap_b, sum_b - gap_a);
            slot[n - partner + 1] = seconds(sum_a + gap_b, sum_b - gap_a);
        }
    }
}

INLINE void mix(const imex_basis *basis, const double *numbers, imex_lines_view lines, int pairs,
                pair *slots, int64_t pitch, bool to_modes) {
    const int64_t leading = imex_leading_modes(basis);
    const bool is_in_order = pairs == 1 && lines.point == 1 && leading > 3;
    const int64_t end = is_in_order ? leading - 1 - leading % 2 : 1;
    mix_pairs(basis, numbers, lines, pairs, slots, pitch, 0, 1, to_modes);
    if (is_in_order && basis->kind == IMEX_HARTLEY)
        mix_in_order(basis, numbers, lines.values, lines.values + lines.line, slots, end, true,
                     to_modes);
    else if (is_in_order)
        mix_in_order(basis, numbers, lines.values, lines.values + lines.line, slots, end, false,
                     to_modes);
    mix_pairs(basis, numbers, lines, pairs, slots, pitch, end, leading, to_modes);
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
