/* A linear stiff term, a pass at a time. */
#ifndef IMEXRK_HOST_ROUTES_LINEAR_H
#define IMEXRK_HOST_ROUTES_LINEAR_H

#include "host/routes/route.h"

extern const imex_route imex_linear_route;

#endif
