/* Every transform along an axis is one complex FFT of the same length, with a reordering before it
 * and a mixing of pairs after (Makhoul, 1980, for the cosines):
 *
 *     V = FFT(v),   v[place(j)] = sign(j) twiddle(j) u[j],
 *     c[k] = (mixing(k) V[k] + conj(mixing(k)) V[partner(k)]) / n.
 *
 * All have real bases, so two lines go through at once, as the real and imaginary parts. The mixing
 * is unitary, so the way back is its adjoint. Mode 0 of a Hartley or cosine basis is the mean. */
#ifndef IMEXRK_BOXES_BASIS_H
#define IMEXRK_BOXES_BASIS_H

#include "boxes/plan.h"

/* Its modes have an odd number of quarter waves. */
IMEX_FORMULA bool imex_is_quarter_wave(imex_basis_kind kind) {
    return kind == IMEX_VALUE_SLOPE || kind == IMEX_SLOPE_VALUE;
}

/* The even points in order, and then the odd ones in reverse. */
IMEX_FORMULA int64_t imex_place_in_fft(const imex_basis *basis, int64_t j) {
    return basis->kind == IMEX_HARTLEY ? j : j % 2 ? basis->points - 1 - j / 2 : j / 2;
}

/* The sign of the odd points. It turns cosines into sines, in the reverse order of frequency. */
IMEX_FORMULA double imex_odd_sign(imex_basis_kind kind) {
    return kind == IMEX_VALUE_VALUE || kind == IMEX_SLOPE_VALUE ? -1 : 1;
}

/* -k, modulo n. Reading a forward FFT's input in this order makes it a backward one. */
IMEX_FORMULA int64_t imex_opposite(int64_t k, int64_t n) {
    return k == 0 ? 0 : n - k;
}

IMEX_FORMULA int64_t imex_partner(const imex_basis *basis, int64_t k) {
    return imex_is_quarter_wave(basis->kind) ? basis->points - 1 - k
                                             : imex_opposite(k, basis->points);
}

/* The modes that are not after their partners. */
IMEX_FORMULA int64_t imex_leading_modes(const imex_basis *basis) {
    return (basis->points + (imex_is_quarter_wave(basis->kind) ? 1 : 2)) / 2;
}

IMEX_FORMULA imex_complex imex_mixing(const double *numbers, const imex_basis *basis, int64_t k) {
    const imex_complex mixing = {basis->mixing ? numbers[basis->mixing + k] : 0.5,
                                 basis->mixing ? numbers[basis->mixing + basis->points + k] : 0.5};
    return mixing;
}

#endif
