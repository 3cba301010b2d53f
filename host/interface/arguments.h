/* What the public calls share. */
#ifndef IMEXRK_HOST_INTERFACE_ARGUMENTS_H
#define IMEXRK_HOST_INTERFACE_ARGUMENTS_H

#include "host/loop/run_storage.h"

/* Returns IMEX_BAD_ARGUMENT, with this message after the function's name, unless `condition`. */
#define IMEX_REQUIRE(rk, condition, ...)                                                           \
    do {                                                                                           \
        if (!(rk))                                                                                 \
            return IMEX_BAD_ARGUMENT;                                                              \
        if (!(condition)) {                                                                        \
            imex_fail(&(rk)->report, IMEX_BAD_ARGUMENT, "%s: ", __func__);                         \
            imex_append(&(rk)->report, __VA_ARGS__);                                               \
            return IMEX_BAD_ARGUMENT;                                                              \
        }                                                                                          \
    } while (0)

#define IMEX_REQUIRE_BOX(rk)                                                                       \
    IMEX_REQUIRE(rk, (rk)->system.box, "there is no box; call imex_set_box first")

/* Opens every call that changes the set-up: refuses during a step, else ends the present run. */
static inline imex_status imex_reconfigure(imex_integrator *rk, const char *function) {
    if (rk->phase == IMEX_STEPPING)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "%s: not allowed from a callback; return from the step first", function);
    imex_end_run(rk);
    rk->has_outgrown_one_register = false;
    return IMEX_OK;
}

#endif
