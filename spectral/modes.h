/* The modes of a periodic box. Boxes of fewer dimensions get leading axes of one point. */
#ifndef IMEXRK_SPECTRAL_MODES_H
#define IMEXRK_SPECTRAL_MODES_H

#include <imexrk/detail/formulas.h>

#include <stdbool.h>

enum { IMEX_AXES = 3 };
#define IMEX_TWO_PI 6.283185307179586476925

typedef struct {
    int64_t points[IMEX_AXES];
    double lengths[IMEX_AXES];
} imex_box;

IMEX_FORMULA int64_t imex_row_modes(const imex_box *box) {
    return box->points[2] / 2 + 1;
}

IMEX_FORMULA int64_t imex_box_modes(const imex_box *box) {
    return box->points[0] * box->points[1] * imex_row_modes(box);
}

/* Waves in the box: 0, 1, ..., n/2, then the negative ones. */
IMEX_FORMULA int64_t imex_mode_number(int64_t index, int64_t points) {
    return 2 * index <= points ? index : index - points;
}

IMEX_FORMULA double imex_wavenumber(const imex_box *box, int axis, int64_t index) {
    return IMEX_TWO_PI / box->lengths[axis] * (double)imex_mode_number(index, box->points[axis]);
}

/* Products of two kept modes alias only onto modes that are not kept. */
IMEX_FORMULA bool imex_mode_is_kept(int64_t index, int64_t points) {
    const int64_t number = imex_mode_number(index, points);
    return 3 * (number < 0 ? -number : number) < points;
}

/* u = scale d^order u / dx[axis]^order */
typedef struct {
    int axis, order;
    double scale;
    double *u;
} imex_derivative;

/* scale (i k)^order. The Nyquist mode is a cosine whose odd derivatives vanish at every point. */
IMEX_FORMULA imex_complex imex_derivative_factor(const imex_box *box, int axis, int64_t index,
                                                 int order, double scale) {
    const double k = imex_wavenumber(box, axis, index);
    for (int pair = 0; pair < order / 2; pair++)
        scale *= -k * k;
    const imex_complex even = {scale, 0}, odd = {0, 2 * index == box->points[axis] ? 0 : scale * k};
    return order % 2 ? odd : even;
}

#endif
