/* Where an axis's points and faces lie, and the differences along it. Indices beyond a wall are
 * those of mirror images. */
#ifndef IMEXRK_BOXES_GEOMETRY_H
#define IMEXRK_BOXES_GEOMETRY_H

#include "boxes/description.h"

static inline bool imex_is_periodic(const imex_axis *axis) {
    return axis->ends == IMEX_PERIODIC;
}

/* That of an even axis with the same ends and points. */
static inline double imex_axis_spacing(const imex_axis *axis) {
    return (axis->to - axis->from) / (double)(axis->points + (axis->at_nodes != 0));
}

double imex_axis_point(const imex_axis *axis, int64_t index);
double imex_cell_width(const imex_axis *axis, int64_t index);

/* From a wall to the ghost point `depth` beyond the nearest. */
double imex_ghost_distance(const imex_axis *axis, int side, int depth);

/* The stencil of a derivative at a point, from two points before it to two after. */
void imex_difference_row(const imex_axis *axis, int order, int64_t index, double row[5]);

/* The same along the first axis, with a term's profiles but not its coefficient. */
void imex_monomial_row(const imex_axis *axis, const imex_monomial *term, int64_t index,
                       double row[5]);

#endif
