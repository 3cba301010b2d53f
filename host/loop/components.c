#include "host/loop/components.h"

static imex_status check_layout(imex_integrator *rk, int count, int64_t run, int highest) {
    if (highest >= count)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "component %d has a tolerance or a sign, but the components are 0 to %d; "
                         "imex_set_components says how many there are",
                         highest, count - 1);
    if (imex_values(&rk->system.grid) % (count * run) != 0)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "%d components in runs of %lld do not fill the grid's %lld values evenly",
                         count, (long long)run, (long long)imex_values(&rk->system.grid));
    return IMEX_OK;
}

imex_status imex_plan_components(imex_integrator *rk, imex_stepper *stepper) {
    const imex_components *given = &rk->components;
    const int species = rk->system.box                             ? rk->system.box->components
                        : rk->system.stiff.kind == IMEX_TERM_CELLS ? rk->system.stiff.species
                                                                   : 1;
    const int count = given->count > 0 ? given->count : species;
    const int64_t run = given->count > 0 ? given->run : 1;
    int highest = -1;
    for (int k = 0; k < IMEX_MAX_SPECIES; k++) {
        highest = given->list[k].has_absolute || given->list[k].is_nonnegative ? k : highest;
        stepper->clips = stepper->clips || given->list[k].is_nonnegative;
    }
    IMEX_TRY(check_layout(rk, count, run, highest));
    if (stepper->clips && !(imex_is_adaptive(&rk->control) && rk->control.rejects))
        return imex_fail(
            &rk->report, IMEX_BAD_ARGUMENT,
            "keeping a component non-negative needs a tolerance, and steps that can be "
            "taken back");
    stepper->has_components = highest >= 0 && imex_is_adaptive(&rk->control);
    stepper->tolerance.count = count;
    stepper->tolerance.run = run;
    stepper->tolerance.origin = stepper->part.origin * stepper->part.width;
    return IMEX_OK;
}

imex_status imex_send_components(imex_integrator *rk) {
    imex_stepper *stepper = &rk->stepper;
    const imex_device *device = stepper->backend->device;
    if (!stepper->has_components)
        return IMEX_OK;
    stepper->tolerance.components =
        device ? (const imex_component *)stepper->device_components : rk->components.list;
    const int64_t length = stepper->tolerance.count * IMEX_COMPONENT_VALUES;
    const imex_copy_task task = {stepper->device_components, &rk->components.list->absolute, length,
                                 length, 1};
    return device ? device->copy(stepper->context, task) : IMEX_OK;
}

bool imex_has_zero_atol(const imex_integrator *rk) {
    imex_tolerance on_host = rk->stepper.tolerance;
    on_host.components = rk->components.list;
    for (int k = 0; k < on_host.count; k++)
        if (imex_numbered_component(&on_host, k).absolute == 0)
            return true;
    return false;
}

imex_status imex_clip(imex_integrator *rk, imex_value *u, double *deepest) {
    const imex_stepper *stepper = &rk->stepper;
    *deepest = 0;
    if (!stepper->clips)
        return IMEX_OK;
    return imex_agree_on_largest(
        stepper->team, stepper->backend->clip(stepper->context, &stepper->tolerance, u, deepest),
        deepest, 1);
}
