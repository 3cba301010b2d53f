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
    bool of_planes; /* the first axis counts planes, and is not transformed */
} imex_fft_box;

IMEX_FORMULA int64_t imex_row_modes(const imex_fft_box *box) {
    return box->points[2] / 2 + 1;
}

IMEX_FORMULA int64_t imex_fft_box_modes(const imex_fft_box *box) {
    return box->points[0] * box->points[1] * imex_row_modes(box);
}

/* Waves in the box: 0, 1, ..., n/2, then the negative ones. */
IMEX_FORMULA int64_t imex_mode_number(int64_t index, int64_t points) {
    return 2 * index <= points ? index : index - points;
}

IMEX_FORMULA double imex_wavenumber(const imex_fft_box *box, int axis, int64_t index) {
    return IMEX_TWO_PI / box->lengths[axis] * (double)imex_mode_number(index, box->points[axis]);
}

/* Products of two kept modes alias only onto modes that are not kept. */
IMEX_FORMULA bool imex_mode_is_kept(int64_t index, int64_t points) {
    const int64_t number = imex_mode_number(index, points);
    return 3 * (number < 0 ? -number : number) < points;
}

/* The most waves that the 2/3 rule keeps along an axis. */
IMEX_FORMULA int64_t imex_most_waves(const imex_fft_box *box, int axis) {
    return (box->points[axis] - 1) / 3;
}

IMEX_FORMULA int64_t imex_packed_rows(const imex_fft_box *box) {
    return 2 * imex_most_waves(box, 1) + 1;
}

IMEX_FORMULA int64_t imex_packed_columns(const imex_fft_box *box) {
    return imex_most_waves(box, 2) + 1;
}

IMEX_FORMULA int64_t imex_packed_modes(const imex_fft_box *box) {
    return box->points[0] * imex_packed_rows(box) * imex_packed_columns(box);
}

/* Where packed row `row` of a plane lies among all its rows. */
IMEX_FORMULA int64_t imex_unpacked_row(const imex_fft_box *box, int64_t row) {
    return row <= imex_most_waves(box, 1) ? row : row + box->points[1] - imex_packed_rows(box);
}

/* The part of `one` that is the conjugate of its mirror image. */
IMEX_FORMULA imex_complex imex_hermitian_part(imex_complex one, imex_complex mirror) {
    const imex_complex part = {(one.re + mirror.re) / 2, (one.im - mirror.im) / 2};
    return part;
}

/* Mode i of whole planes, from the packed ones. */
IMEX_FORMULA imex_complex imex_unpacked_mode(const imex_fft_box *box, const imex_complex *packed,
                                             int64_t i) {
    const int64_t rows = imex_packed_rows(box), columns = imex_packed_columns(box);
    const int64_t column = i % imex_row_modes(box), line = i / imex_row_modes(box);
    const imex_complex zero = {0, 0}, *plane = packed + line / box->points[1] * rows * columns;
    if (column >= columns || !imex_mode_is_kept(line % box->points[1], box->points[1]))
        return zero;
    const int64_t waves = imex_mode_number(line % box->points[1], box->points[1]);
    const imex_complex mode = plane[(rows + waves) % rows * columns + column];
    return column > 0 ? mode : imex_hermitian_part(mode, plane[(rows - waves) % rows * columns]);
}

/* Packed mode i, from the unscaled transform of whole planes. */
IMEX_FORMULA imex_complex imex_packed_mode(const imex_fft_box *box, const imex_complex *whole,
                                           int64_t i) {
    const int64_t rows = imex_packed_rows(box), columns = imex_packed_columns(box);
    const int64_t line =
        i / columns / rows * box->points[1] + imex_unpacked_row(box, i / columns % rows);
    const double scale = 1 / (double)(box->points[1] * box->points[2]);
    const imex_complex sum = whole[line * imex_row_modes(box) + i % columns];
    const imex_complex mode = {scale * sum.re, scale * sum.im};
    return mode;
}

/* u = scale d^order u / dx[axis]^order */
typedef struct {
    int axis, order;
    double scale;
    double *u;
} imex_derivative;

/* scale (i k)^order. The Nyquist mode is a cosine whose odd derivatives vanish at every point. */
IMEX_FORMULA imex_complex imex_derivative_factor(const imex_fft_box *box, int axis, int64_t index,
                                                 int order, double scale) {
    const double k = imex_wavenumber(box, axis, index);
    for (int pair = 0; pair < order / 2; pair++)
        scale *= -k * k;
    const imex_complex even = {scale, 0}, odd = {0, 2 * index == box->points[axis] ? 0 : scale * k};
    return order % 2 ? odd : even;
}

#endif
