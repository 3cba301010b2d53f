/* The handle behind the public interface. */
#ifndef IMEXRK_HOST_INTEGRATOR_H
#define IMEXRK_HOST_INTEGRATOR_H

#include "host/stepper.h"

typedef enum {
    IMEX_UNSTARTED,
    IMEX_READY,
    IMEX_STEPPING, /* seen only by callbacks */
    IMEX_SPOILT    /* a failed step left the state partly updated */
} imex_phase;

/* Time is origin + steps dt, not a running sum, so that round-off does not gather. */
typedef struct {
    double now, origin;
    int64_t steps;
} imex_clock;

struct imex_integrator {
    imex_report report;
    imex_system system;
    imex_tableau tableau;
    imex_placement placement;
    int requested_registers;
    double dt;
    imex_hook_fn *hook;
    void *hook_user;

    imex_phase phase;
    void *memory, *device_memory;
    imex_stepper stepper;
    imex_clock clock;
    int64_t steps;
};

/* Opens every call that changes the set-up: refuses during a step, else ends the present run. */
imex_status imex_reconfigure(imex_integrator *rk, const char *function);

/* Checks what no single setter can: that the pieces of the system are all there and fit. */
imex_status imex_check_system(const imex_system *system, imex_report *report);
imex_status imex_check_placement(const imex_system *system, const imex_placement *placement,
                                 imex_report *report);
imex_status imex_check_coefficients(const imex_system *system, imex_report *report);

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

#endif
