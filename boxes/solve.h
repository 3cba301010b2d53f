/* Y = (M - gamma A)^-1 R, in place: transform each slice, solve along the first axis, transform
 * back. On ranks these are collective, and go through their messages even after a failure. */
#ifndef IMEXRK_BOXES_SOLVE_H
#define IMEXRK_BOXES_SOLVE_H

#include "boxes/run.h"

imex_line_storage imex_lay_out_lines(const imex_box_run *run, imex_arena *grid);

/* The job for a field's first lines, with no phase yet. */
imex_line_job imex_line_job_for(const imex_box_run *run, int field, double gamma, imex_value *u);

/* From values to modes, with the wall values taken in. */
void imex_transform_right_side(imex_box_run *run, double gamma, imex_value *u);

/* On a register of modes. Unless it `finishes`, which a box of several axes must, u is only read,
 * and the records are left with the states that enter each piece. */
void imex_solve_lines(imex_box_run *run, double gamma, imex_value *u, bool finishes);

/* Keeps the means that are held, from a register of values, for the solves that follow. */
void imex_note_means(imex_box_run *run, imex_value *u);

#endif
