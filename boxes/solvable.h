/* Refuses what a box cannot solve, with the reason and the remedy. */
#ifndef IMEXRK_BOXES_SOLVABLE_H
#define IMEXRK_BOXES_SOLVABLE_H

#include "boxes/description.h"
#include "kernels/system.h"

/* Gives the system the box's matrices, as terms on blocks whose callbacks are yet to be set. */
imex_status imex_take_box_terms(const imex_box *box, imex_system *system, imex_report *report);

#endif
