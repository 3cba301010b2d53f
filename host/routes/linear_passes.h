/* The passes of a step with a linear stiff term, which two routes run in their own ways. */
#ifndef IMEXRK_HOST_ROUTES_LINEAR_PASSES_H
#define IMEXRK_HOST_ROUTES_LINEAR_PASSES_H

#include "host/registers/pass_list.h"
#include "host/routes/route.h"

imex_status imex_check_linear_request(const imex_stepper *stepper, const imex_request *request);

/* The most that a step takes. */
int imex_most_linear_passes(const imex_stepper *stepper);

/* Replaces the list with a step's. The factors must be ready. */
void imex_list_linear_step(imex_stepper *stepper, const imex_recipe *recipe, imex_interval step,
                           imex_error_sums *sums, imex_pass_list *list);

/* Appends out = M u, in one or two passes. If out is u itself, y receives the old u. */
void imex_list_mass_product(const imex_stepper *stepper, double t, imex_register u,
                            imex_register out, imex_pass_list *list);

#endif
