/* A step as data: its passes, in order. */
#ifndef IMEXRK_HOST_REGISTERS_PASS_LIST_H
#define IMEXRK_HOST_REGISTERS_PASS_LIST_H

#include "host/registers/stepper.h"

typedef struct {
    int count;
    imex_pass *passes;
    double *wall_times; /* at which the walls are found anew before each pass; NaN to keep them */
    double next_wall_time; /* the time of the walls of the next pass to be appended */
} imex_pass_list;

/* An empty list, with room for so many passes. */
imex_pass_list imex_lay_out_pass_list(int room, imex_arena *arena);

/* Clears all but the assignments, of which it then has none, and gives it the stepper's walls. */
void imex_clear_pass(const imex_stepper *stepper, imex_register source, imex_pass *pass);

/* Returns a cleared pass at the end of the list. */
imex_pass *imex_append_pass(const imex_stepper *stepper, imex_pass_list *list,
                            imex_register source);

/* A pass at a time, each over the whole grid. */
imex_status imex_run_pass_list(imex_stepper *stepper, const imex_pass_list *list,
                               imex_value *const *registers);

#endif
