/* The semi-implicit schemes. */
#ifndef IMEXRK_HOST_ROUTES_SEMI_IMPLICIT_H
#define IMEXRK_HOST_ROUTES_SEMI_IMPLICIT_H

#include "host/routes/route.h"

extern const imex_route imex_semi_implicit_route;

#endif
