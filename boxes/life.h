/* The life of a box's run. */
#ifndef IMEXRK_BOXES_LIFE_H
#define IMEXRK_BOXES_LIFE_H

#include "boxes/run.h"

/* Makes the system's terms those of its box, or refuses it. */
imex_status imex_describe_box(imex_system *system, const imex_placement *placement, bool is_shared,
                              imex_report *report);

/* Whether products with A would lose much to round-off in steps of dt, which f = Y - R would not.
 */
bool imex_box_is_fine(const imex_system *system, double dt);

typedef struct {
    imex_system *system;      /* this rank's, whose terms are given their callbacks */
    const imex_system *given; /* with the user's own */
    imex_team *team;
    bool is_linear; /* every stage is a solve with the box's matrices */
} imex_box_request;

/* Lays out the back end and any exchange too, in place of the stepper. Returns NULL while
 * measuring.
 */
imex_box_run *imex_lay_out_box(imex_box_request request, const imex_layout *layout);

/* Collective. It follows the opening of any GPU, which had this status. */
imex_status imex_open_box(imex_box_run *run, imex_status status);
void imex_close_box(imex_box_run *run);

/* A number that differs between boxes that ranks could not share. */
double imex_digest_box(const imex_box *box);

#endif
