#include "host/routes/choice.h"

#include "host/registers/factor_sets.h"
#include "host/routes/cells.h"
#include "host/routes/linear.h"
#include "host/routes/newton.h"
#include "host/routes/one_register.h"
#include "host/routes/semi_implicit.h"
#include "host/routes/spectral_box.h"

/* The Newton route always applies. */
static const imex_route *const routes[] = {&imex_spectral_box_route, &imex_semi_implicit_route,
                                           &imex_one_register_route, &imex_linear_route,
                                           &imex_cells_route,        &imex_newton_route};

imex_status imex_choose_route(imex_stepper *stepper, const imex_request *request) {
    const imex_extras extras = {request->is_adaptive, request->wants_dense_output ||
                                                          request->predictor == IMEX_EXTRAPOLATION};
    stepper->g_is_implicit =
        stepper->scheme->is_implicit && stepper->system.nonstiff.kind != IMEX_TERM_ABSENT;
    stepper->has_saved = request->is_adaptive && request->rejects;
    imex_derive_recipe(stepper->scheme, extras, &stepper->recipe);
    imex_list_diagonals(stepper);
    stepper->route_number = 0;
    while (!routes[stepper->route_number]->applies(stepper, request))
        stepper->route_number++;
    stepper->route = routes[stepper->route_number];
    return stepper->route->plan(stepper, request);
}
