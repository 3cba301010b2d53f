/* What the order conditions say of a tableau. */
#ifndef IMEXRK_LOWSTORAGE_ORDER_H
#define IMEXRK_LOWSTORAGE_ORDER_H

#include "lowstorage/tableau.h"

/* The highest order, up to 6, whose conditions all hold, those that couple the parts included. */
int imex_tableau_order(const imex_tableau *tableau);
int imex_embedded_order(const imex_tableau *tableau);

/* IMEX_ERROR_NORM, of imex_property. */
double imex_leading_error_norm(const imex_tableau *tableau);

#endif
