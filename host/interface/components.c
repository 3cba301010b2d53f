/* The setters for single species or fields. */
#include "host/interface/arguments.h"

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
