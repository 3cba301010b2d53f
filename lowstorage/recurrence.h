/* A tableau turned into operations on registers. */
#ifndef IMEXRK_LOWSTORAGE_RECURRENCE_H
#define IMEXRK_LOWSTORAGE_RECURRENCE_H

#include "kernels/backend.h"
#include "lowstorage/tableau.h"

/* x is the state. Register d > 0 gathers the right-hand side of the stage d ahead: y, z, ... */
enum { IMEX_X = 0, IMEX_Y = 1 };

/* target <- base + dt (im A Y + ex g(t, Y)) */
typedef struct {
    int target, base;
    double im, ex;
} imex_assignment;

/* Y = (M - diagonal dt A)^-1 y, then the assignments in order. The first stage has y = x. */
typedef struct {
    double diagonal;
    double c_im, c_ex;
    bool uses_f, uses_g;
    int count;
    imex_assignment assignments[IMEX_MAX_UPDATES];
} imex_stage;

typedef struct {
    int registers;
    int stage_count;
    imex_stage stages[IMEX_MAX_STAGES];
} imex_recipe;

void imex_derive_recipe(const imex_tableau *tableau, imex_recipe *recipe);

#endif
