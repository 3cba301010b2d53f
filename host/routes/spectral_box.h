/* The route for a spectral box. */
#ifndef IMEXRK_HOST_ROUTES_SPECTRAL_BOX_H
#define IMEXRK_HOST_ROUTES_SPECTRAL_BOX_H

#include "host/routes/route.h"

extern const imex_route imex_spectral_box_route;

#endif
