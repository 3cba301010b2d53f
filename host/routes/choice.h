/* Chooses the route. */
#ifndef IMEXRK_HOST_ROUTES_CHOICE_H
#define IMEXRK_HOST_ROUTES_CHOICE_H

#include "host/routes/route.h"

/* Fills in the recipe, the route and its plan, once the stepper has its system, scheme and back
 * end. */
imex_status imex_choose_route(imex_stepper *stepper, const imex_request *request);

#endif
