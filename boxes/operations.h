/* A step's operations on a box. They wrap those of the back end, or of the exchange between ranks.
 */
#ifndef IMEXRK_BOXES_OPERATIONS_H
#define IMEXRK_BOXES_OPERATIONS_H

#include "boxes/run.h"

/* Their context is the run. */
extern const imex_operations imex_box_operations;

/* Whether a pass that precedes a fused solve may end by transforming its right-hand side. */
bool imex_box_begins_solves(const imex_box_run *run);

imex_status imex_update_box_walls(imex_box_run *run, double t);

/* Refuses a step for which a solve would not be sound. */
imex_status imex_check_box_gamma(const imex_box_run *run, double gamma);

#endif
