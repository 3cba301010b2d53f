/* The roots of a quartic, by Laguerre's method. They are found from the smallest, so that dividing
 * each one out is stable. */
#ifndef IMEXRK_BOXES_LINES_QUARTIC_H
#define IMEXRK_BOXES_LINES_QUARTIC_H

#include "boxes/filter.h"

IMEX_FORMULA imex_complex imex_add_scaled(imex_complex a, double weight, imex_complex b) {
    const imex_complex sum = {a.re + weight * b.re, a.im + weight * b.im};
    return sum;
}

IMEX_FORMULA double imex_squared_size(imex_complex z) {
    return z.re * z.re + z.im * z.im;
}

/* The root whose real part is not negative. */
IMEX_FORMULA imex_complex imex_square_root(imex_complex z) {
    const double large = sqrt((sqrt(imex_squared_size(z)) + fabs(z.re)) / 2),
                 small = large > 0 ? z.im / (2 * large) : 0;
    const imex_complex right = {large, small}, left = {fabs(small), copysign(large, z.im)};
    return z.re >= 0 ? right : left;
}

/* c[k] is the coefficient of v^k. */
IMEX_HOST_DEVICE static inline imex_complex imex_smallest_root(const imex_complex *c, int degree) {
    const imex_complex zero = {0, 0};
    imex_complex v = zero;
    for (int round = 1; round <= 80; round++) {
        imex_complex p = c[degree], slope = zero, half_curvature = zero;
        const double size = sqrt(imex_squared_size(v));
        double terms = fabs(p.re) + fabs(p.im);
        for (int k = degree - 1; k >= 0; k--) {
            half_curvature = imex_add_scaled(imex_multiply(half_curvature, v), 1, slope);
            slope = imex_add_scaled(imex_multiply(slope, v), 1, p);
            p = imex_add_scaled(imex_multiply(p, v), 1, c[k]);
            terms = terms * size + fabs(c[k].re) + fabs(c[k].im);
        }
        if (!(fabs(p.re) + fabs(p.im) > 2 * DBL_EPSILON * terms))
            break;
        const imex_complex spread = imex_square_root(imex_add_scaled(
            imex_add_scaled(zero, (degree - 1) * (degree - 1), imex_multiply(slope, slope)),
            -2 * degree * (degree - 1), imex_multiply(p, half_curvature)));
        const imex_complex below = imex_add_scaled(
            slope, slope.re * spread.re + slope.im * spread.im < 0 ? -1 : 1, spread);
        /* No root is further than the mean of all, so that bounds a step from a flat place. */
        const double bound = sqrt(sqrt(sqrt(imex_squared_size(p))));
        const double limit = degree == 4 ? bound : cbrt(sqrt(imex_squared_size(p)));
        imex_complex step = {0.6 * limit, 0.8 * limit};
        if (imex_squared_size(below) > 0)
            step = imex_add_scaled(zero, degree, imex_divide(p, below));
        const double length = sqrt(imex_squared_size(step));
        const imex_complex turn = {round % 8 ? 1 : 0.5, round % 8 ? 0 : 0.3}; /* breaks a cycle */
        v = imex_add_scaled(v, length > limit ? -limit / length : -1, imex_multiply(step, turn));
    }
    return v;
}

/* Replaces a monic quartic's c[0] to c[3] by its roots, in the order of their real parts. */
IMEX_HOST_DEVICE static inline void imex_find_roots(imex_complex c[5]) {
    const imex_complex zero = {0, 0};
    for (int found = 0; found < 2; found++) {
        const imex_complex root = imex_smallest_root(c + found, 4 - found);
        for (int k = 3; k > found; k--)
            c[k] = imex_add_scaled(c[k], 1, imex_multiply(root, c[k + 1]));
        c[found] = root;
    }
    const imex_complex half = imex_add_scaled(zero, -0.5, c[3]);
    const imex_complex gap = imex_square_root(imex_add_scaled(imex_multiply(half, half), -1, c[2]));
    c[3] = imex_add_scaled(half, half.re * gap.re + half.im * gap.im < 0 ? -1 : 1, gap);
    c[2] = imex_squared_size(c[3]) > 0 ? imex_divide(c[2], c[3]) : zero;
    for (int i = 1; i < 4; i++)
        for (int j = i; j > 0 && c[j].re < c[j - 1].re; j--) {
            const imex_complex larger = c[j - 1];
            c[j - 1] = c[j];
            c[j] = larger;
        }
}

#endif
