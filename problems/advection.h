/* The finite-difference g of each problem at one point, for the host and the device. */
#ifndef IMEXRK_PROBLEMS_ADVECTION_H
#define IMEXRK_PROBLEMS_ADVECTION_H

#include <imexrk/imexrk.h>

/* -u u_x, to fourth order. The halo holds zero beyond a wall, so the ghost point there, which
 * mirrors u[0], is added apart: `ghosts` is 1 next to the lower wall and -1 next to the upper. */
IMEX_HOST_DEVICE static inline double ks_advection(double inverse_dx, const double *u) {
    return -1.0 / 12 * inverse_dx * u[0] * (8 * (u[1] - u[-1]) - (u[2] - u[-2]));
}

IMEX_HOST_DEVICE static inline double ks_ghost_advection(double inverse_dx, double u, int ghosts) {
    return -1.0 / 12 * inverse_dx * u * u * ghosts;
}

/* -(u^2/2)_x, to second order */
IMEX_HOST_DEVICE static inline double burgers_advection(double inverse_dx, const double *u) {
    return -0.25 * inverse_dx * (u[1] * u[1] - u[-1] * u[-1]);
}

#endif
