#include "boxes/geometry.h"

#include <string.h>

static bool is_even(const imex_axis *axis) {
    return axis->stretch < 1e-8;
}

/* The face below a cell of a stretched axis. */
static double stretched_face(const imex_axis *axis, int64_t index) {
    const int64_t n = axis->points;
    if (index < 0)
        return 2 * axis->from - stretched_face(axis, -index);
    if (index > n)
        return 2 * axis->to - stretched_face(axis, 2 * n - index);
    const double s =
        tanh(axis->stretch * (double)(2 * index - n) / (double)n) / tanh(axis->stretch);
    return axis->from + (axis->to - axis->from) * (1 + s) / 2;
}

double imex_axis_point(const imex_axis *axis, int64_t index) {
    if (!is_even(axis))
        return (stretched_face(axis, index) + stretched_face(axis, index + 1)) / 2;
    const double offset = imex_is_periodic(axis) ? 0 : axis->at_nodes ? 1 : 0.5;
    return axis->from + ((double)index + offset) * imex_axis_spacing(axis);
}

double imex_cell_width(const imex_axis *axis, int64_t index) {
    return is_even(axis) ? imex_axis_spacing(axis)
                         : stretched_face(axis, index + 1) - stretched_face(axis, index);
}

double imex_ghost_distance(const imex_axis *axis, int side, int depth) {
    if (is_even(axis))
        return (depth + (axis->at_nodes ? 0 : 0.5)) * imex_axis_spacing(axis);
    return side ? axis->to - imex_axis_point(axis, axis->points - 1 - depth)
                : imex_axis_point(axis, depth) - axis->from;
}

/* What leaves through each face of a cell, for a unit difference across that face. */
static void second_difference(const imex_axis *axis, int64_t index, double below, double above,
                              double row[3]) {
    const double width = imex_cell_width(axis, index);
    row[0] = 2 * below / (width * (width + imex_cell_width(axis, index - 1)));
    row[2] = 2 * above / (width * (width + imex_cell_width(axis, index + 1)));
    row[1] = -(row[0] + row[2]);
}

/* The third and fourth derivatives are the first and second, of the second. */
void imex_difference_row(const imex_axis *axis, int order, int64_t index, double row[5]) {
    double outer[3] = {0, 1, 0};
    if (order % 2) {
        outer[2] = 1 / (2 * imex_cell_width(axis, index));
        outer[1] = 0;
        outer[0] = -outer[2];
    } else if (order > 0) {
        second_difference(axis, index, 1, 1, outer);
    }
    memset(row, 0, 5 * sizeof *row);
    for (int j = 0; j < 3; j++) {
        double inner[3] = {0, 1, 0};
        if (order > 2)
            second_difference(axis, index + j - 1, 1, 1, inner);
        for (int k = 0; k < 3; k++)
            row[j + k] += outer[j] * inner[k];
    }
}

/* Both ends of a periodic axis have one face, so that what leaves one enters the other. */
static double face_below(const imex_axis *axis, int64_t index) {
    if (!is_even(axis))
        return stretched_face(axis, index);
    const int64_t own = index == 0 && imex_is_periodic(axis) ? axis->points : index;
    return imex_axis_point(axis, own) - imex_axis_spacing(axis) / 2;
}

void imex_monomial_row(const imex_axis *axis, const imex_monomial *term, int64_t index,
                       double row[5]) {
    const double x = imex_axis_point(axis, index);
    double factor = term->factor ? term->factor(x, term->user) : 1;
    imex_difference_row(axis, term->order[0], index, row);
    if (term->diffusivity && term->order[0] == 0)
        factor *= term->diffusivity(x, term->user);
    else if (term->diffusivity)
        second_difference(axis, index, term->diffusivity(face_below(axis, index), term->user),
                          term->diffusivity(face_below(axis, index + 1), term->user), row + 1);
    for (int j = 0; j < 5; j++)
        row[j] *= factor;
}
