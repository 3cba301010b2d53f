/* A tableau's linear stability, as imex_property defines each figure. */
#ifndef IMEXRK_LOWSTORAGE_STABILITY_H
#define IMEXRK_LOWSTORAGE_STABILITY_H

#include "lowstorage/tableau.h"

double imex_stability_limit(const imex_tableau *tableau, bool imaginary);
double imex_stiff_damping(const imex_tableau *tableau);
double imex_stiff_limit(const imex_tableau *tableau);
bool imex_is_a_stable(const imex_tableau *tableau);

#endif
