/* A linear stiff term, a tile at a time. */
#ifndef IMEXRK_HOST_ROUTES_ONE_REGISTER_H
#define IMEXRK_HOST_ROUTES_ONE_REGISTER_H

#include "host/routes/route.h"

extern const imex_route imex_one_register_route;

#endif
