/* Dense output for any tableau. */
#ifndef IMEXRK_LOWSTORAGE_DENSE_H
#define IMEXRK_LOWSTORAGE_DENSE_H

#include "lowstorage/tableau.h"

void imex_add_hermite_output(imex_tableau *tableau);

#endif
