#include "host/routes/route.h"

imex_status imex_check_beyond_linear(const imex_stepper *stepper) {
    const bool is_nonlinear = imex_is_nonlinear(&stepper->system);
    if (imex_has_mass(&stepper->system))
        return imex_fail(
            stepper->report, IMEX_BAD_ARGUMENT,
            "a mass matrix needs a linear stiff term, and an additive scheme with g explicit; %s",
            is_nonlinear ? "this stiff term is not linear" : "choose one such as cb3c");
    if ((is_nonlinear || stepper->g_is_implicit) && stepper->backend->device)
        return imex_fail(
            stepper->report, IMEX_BAD_ARGUMENT,
            "Newton stages run only on the CPU; a GPU needs a linear stiff term, and g explicit");
    return IMEX_OK;
}

imex_status imex_refuse_one_register(const imex_stepper *stepper, const char *needed) {
    return imex_fail(stepper->report, IMEX_BAD_ARGUMENT, "too few registers: one register needs %s",
                     needed);
}

/* As in imex_set_registers, the registers of error control and of dense output are not counted. */
imex_status imex_check_register_request(const imex_stepper *stepper, const imex_request *request) {
    const int needed = stepper->recipe.depth + stepper->has_spare + stepper->route_registers;
    if (request->registers == 1)
        return imex_refuse_one_register(stepper, "an additive scheme and a linear stiff term");
    if (request->registers == 0 || request->registers == needed)
        return IMEX_OK;
    return imex_fail(stepper->report, IMEX_BAD_ARGUMENT,
                     "%d registers were asked for, but %s takes %d on this system",
                     request->registers, stepper->scheme->name, needed);
}
