/* Burgers' flux between two points, by the fifth-order WENO of Jiang and Shu with a local
 * Lax-Friedrichs splitting. For the host and the device. */
#ifndef IMEXRK_PROBLEMS_WENO_H
#define IMEXRK_PROBLEMS_WENO_H

#include <imexrk/imexrk.h>
#include <math.h>

#define WENO_FORMULA IMEX_HOST_DEVICE static inline __attribute__((always_inline))

enum { WENO_HALO = 3 };

WENO_FORMULA double weno_weight(double ideal, double curvature, double slope) {
    const double roughness = 1e-6 + 13.0 / 12 * curvature * curvature + 0.25 * slope * slope;
    return ideal / (roughness * roughness);
}

/* Between c and d, from five values in the direction of travel. */
WENO_FORMULA double weno_value(double a, double b, double c, double d, double e) {
    const double upwind = weno_weight(0.1, a - 2 * b + c, a - 4 * b + 3 * c);
    const double central = weno_weight(0.6, b - 2 * c + d, b - d);
    const double downwind = weno_weight(0.3, c - 2 * d + e, 3 * c - 4 * d + e);
    return (upwind * (2 * a - 7 * b + 11 * c) + central * (5 * c + 2 * d - b) +
            downwind * (2 * c + 5 * d - e)) /
           (6 * (upwind + central + downwind));
}

WENO_FORMULA double weno_faster(double a, double b) {
    return fabs(a) > fabs(b) ? fabs(a) : fabs(b);
}

WENO_FORMULA double weno_split(double u, double speed) {
    return u * (0.25 * u + 0.5 * speed);
}

/* Between u[0] and u[1], from u[-2] to u[3]. */
WENO_FORMULA double weno_flux(const double *u) {
    const double s = weno_faster(weno_faster(weno_faster(u[-2], u[-1]), weno_faster(u[0], u[1])),
                                 weno_faster(u[2], u[3]));
    return weno_value(weno_split(u[-2], s), weno_split(u[-1], s), weno_split(u[0], s),
                      weno_split(u[1], s), weno_split(u[2], s)) +
           weno_value(weno_split(u[3], -s), weno_split(u[2], -s), weno_split(u[1], -s),
                      weno_split(u[0], -s), weno_split(u[-1], -s));
}

/* -(u^2/2)_x at point i of n, where u points. Beyond a wall u is continued as an odd function, as
 * the equation itself would continue it. */
WENO_FORMULA double weno_advection(double inverse_dx, int64_t n, int64_t i, const double *u) {
    double near[2 * WENO_HALO + 1];
    for (int k = -WENO_HALO; k <= WENO_HALO; k++) {
        const int64_t j = i + k, mirrored = j < -1 ? -2 - j : j > n ? 2 * n - j : j;
        near[k + WENO_HALO] = (mirrored == j ? 1 : -1) * u[mirrored - i];
    }
    return inverse_dx * (weno_flux(near + WENO_HALO - 1) - weno_flux(near + WENO_HALO));
}

#endif
