/* The rules for ghost values, and the wall values that they read. */
#ifndef IMEXRK_BOXES_WALLS_H
#define IMEXRK_BOXES_WALLS_H

#include "boxes/description.h"
#include "boxes/plan.h"

/* Points beyond its edges for which a wall has values. Second differences need one more than the
 * halo. */
static inline int imex_wall_margin(const imex_box_plan *plan) {
    return plan->halo > 0 ? plan->halo + 1 : 2;
}

/* Fills the plan's rules and constant wall values, if it has memory. Returns the room for values.
 */
int64_t imex_list_ghost_rules(const imex_box *box, const imex_box_plan *plan);

/* Whether any wall of the field may have values other than zero. */
bool imex_has_wall_values(const imex_box *box, int field);

/* Whether any wall of any field has a callback. */
bool imex_walls_move(const imex_box *box);

/* Calls those callbacks, and refuses values that are not finite. */
imex_status imex_find_wall_values(const imex_box *box, const imex_box_plan *plan, double t,
                                  imex_report *report);

#endif
