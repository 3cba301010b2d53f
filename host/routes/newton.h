/* Nonlinear stages, solved apart from their passes. */
#ifndef IMEXRK_HOST_ROUTES_NEWTON_H
#define IMEXRK_HOST_ROUTES_NEWTON_H

#include "host/routes/route.h"

extern const imex_route imex_newton_route;

#endif
