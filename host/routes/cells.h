/* A pointwise stiff term, solved within each pass. */
#ifndef IMEXRK_HOST_ROUTES_CELLS_H
#define IMEXRK_HOST_ROUTES_CELLS_H

#include "host/routes/route.h"

extern const imex_route imex_cells_route;

#endif
