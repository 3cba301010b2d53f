#include "host/components.h"

#define REQUIRE_COMPONENT(rk, component)                                                           \
    IMEX_REQUIRE(rk, (component) >= 0 && (component) < IMEX_MAX_SPECIES,                           \
                 "component is %d; it must be from 0 to %d", component, IMEX_MAX_SPECIES - 1)

imex_status imex_set_components(imex_integrator *rk, int count, int64_t run) {
    IMEX_REQUIRE(rk, count >= 1 && count <= IMEX_MAX_SPECIES && run >= 1 && run <= IMEX_MAX_VALUES,
                 "count is %d and run %lld; they must be from 1 to %d, and from 1 to 2^40", count,
                 (long long)run, IMEX_MAX_SPECIES);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->components.count = count;
    rk->components.run = run;
    return IMEX_OK;
}

imex_status imex_set_component_atol(imex_integrator *rk, int component, double atol) {
    REQUIRE_COMPONENT(rk, component);
    IMEX_REQUIRE(rk, isfinite(atol) && atol >= 0,
                 "atol is %g; it must be finite, and positive or 0", atol);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->components.list[component].absolute = atol;
    rk->components.list[component].has_absolute = true;
    return IMEX_OK;
}

imex_status imex_set_nonnegative(imex_integrator *rk, int component, int wanted) {
    REQUIRE_COMPONENT(rk, component);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->components.list[component].is_nonnegative = wanted != 0;
    return IMEX_OK;
}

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
    const int species = rk->system.stiff.kind == IMEX_TERM_CELLS ? rk->system.stiff.species : 1;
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

imex_status imex_clip(imex_integrator *rk, double *u, double *deepest) {
    const imex_stepper *stepper = &rk->stepper;
    *deepest = 0;
    if (!stepper->clips)
        return IMEX_OK;
    return imex_agree_on_largest(
        stepper->team, stepper->backend->clip(stepper->context, &stepper->tolerance, u, deepest),
        deepest, 1);
}
