/* Makes a box's plan. */
#ifndef IMEXRK_BOXES_TABLES_H
#define IMEXRK_BOXES_TABLES_H

#include "boxes/description.h"
#include "boxes/plan.h"
#include "kernels/arena.h"

/* How many entries a plan's tables have. */
typedef struct {
    int terms, taps;
    int64_t numbers, wall_values;
} imex_table_sizes;

/* A plan with no tables yet, for this rank's slices and the widest halo of any term. */
imex_box_plan imex_outline_plan(const imex_box *box, const imex_grid *part, int halo);

imex_field_plan imex_plan_field(const imex_box *box, int field);

/* Gives the outline its offsets too. */
imex_table_sizes imex_size_tables(const imex_box *box, imex_box_plan *outline);

/* The tables lie in one block, which starts with the fields and ends with the wall values. */
void imex_lay_out_tables(const imex_box *box, imex_table_sizes sizes, imex_arena *arena,
                         imex_box_plan *plan);

/* Calls the profiles, and refuses any that is not finite. */
imex_status imex_fill_tables(const imex_box *box, imex_box_plan *plan, imex_report *report);

#endif
