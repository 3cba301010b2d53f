/* The matrix of Newton's iteration on a box of one axis, whose A and pointwise f are both implicit.
 */
#ifndef IMEXRK_BOXES_REACTING_LINE_H
#define IMEXRK_BOXES_REACTING_LINE_H

#include "boxes/run.h"

imex_status imex_check_reacting_line(const imex_system *system, imex_report *report);
struct imex_reacting_line *imex_lay_out_reacting_line(const imex_box_run *run, imex_arena *host);

/* The system's Jacobian callback and its solver, whose `user` is the run. */
int imex_renew_reactions(double t, const double *u, double *entries, void *user);
int imex_solve_reacting_line(double t, double gamma, double *u, void *user);

#endif
