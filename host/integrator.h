/* The handle behind the public interface. */
#ifndef IMEXRK_HOST_INTEGRATOR_H
#define IMEXRK_HOST_INTEGRATOR_H

#include "host/clock.h"
#include "host/controller.h"
#include "host/stepper.h"
#include "host/warnings.h"

typedef enum {
    IMEX_UNSTARTED,
    IMEX_READY,
    IMEX_STEPPING, /* seen only by callbacks */
    IMEX_SPOILT    /* a failed step left the state partly updated */
} imex_phase;

/* The user's choices of how steps are sized. */
typedef struct {
    double dt; /* the fixed step, or the first; 0 if not set */
    imex_tolerance tolerance;
    imex_norm norm;
    const imex_controller *controller;
    bool rejects;
    double smallest, largest;
    int64_t cap;
    imex_stability_fn *stability;
    void *stability_user;
} imex_control;

/* All that a run's future depends on, besides the state and the set-up. */
typedef struct {
    imex_clock clock;
    int64_t steps, rejected, overruns;
    double next_dt; /* under error control; 0 until it is chosen */
    double last_dt, last_error, worst_error;
    imex_history history;
} imex_progress;

typedef struct {
    bool wanted;
    imex_interval step; /* that the dense registers describe; its dt is 0 if there is none */
    double fingerprint; /* of the state as that step left it */
} imex_dense;

enum { IMEX_EDIT_ROOM = 10000 };

/* What a run remembers of the roots that it has reached. */
typedef struct {
    double t;                      /* of the latest */
    unsigned unreported;           /* a bit for each function */
    double bands[IMEX_MAX_EVENTS]; /* within which each still counts as zero */
    /* While the run stands at t, an edit may widen a band by this factor. It is signed as the side
     * past the root, and holds only there, unless the bands are rough. */
    double rooms[IMEX_MAX_EVENTS];
    bool are_rough;
} imex_roots;

typedef struct {
    int count;
    imex_event_fn *evaluate;
    void *user;
    imex_direction directions[IMEX_MAX_EVENTS];
    double at_start[IMEX_MAX_EVENTS]; /* of the present step */
    imex_roots roots;
    int last;
} imex_events;

typedef struct {
    int count; /* 0 by default */
    int64_t run;
    imex_component list[IMEX_MAX_SPECIES];
} imex_components;

struct imex_integrator {
    imex_report report;
    imex_warnings warnings;
    imex_system system;
    bool stiff_has_run, explicit_has_run; /* since each term was set */
    imex_tableau chosen, tableau;         /* the second is what runs of the first */
    bool all_implicit;
    imex_predictor predictor;
    imex_placement placement;
    imex_team team; /* of no size, unless the grid was distributed */
    int requested_registers;
    bool has_outgrown_one; /* register, which the present run took by default */
    imex_control control;
    imex_components components;
    imex_dense dense;
    imex_events events;
    imex_hook_fn *hook;
    void *hook_user;

    imex_phase phase;
    void *memory, *device_memory;
    imex_stepper stepper;
    int embedded_order;
    imex_progress progress;
    int64_t attempts_left;     /* in the present call */
    double measured_round_off; /* the last that was weighed against the tolerance */
};

static inline bool imex_is_adaptive(const imex_control *control) {
    return control->tolerance.relative > 0 || control->tolerance.absolute > 0;
}

static inline double *imex_state(const imex_integrator *rk) {
    return rk->stepper.registers[IMEX_X];
}

static inline imex_team *imex_team_of(imex_integrator *rk) {
    return rk->team.network.size > 1 ? &rk->team : NULL;
}

void imex_leave_team(imex_integrator *rk);

/* These agree on a call's status, and that all ranks have the same settings for it. */
imex_status imex_agree_on_set_up(imex_integrator *rk, imex_status status, double t);
imex_status imex_agree_on_march(imex_integrator *rk, const char *function, imex_status status,
                                double t_end);
imex_status imex_agree_on_time(imex_integrator *rk, const char *function, imex_status status,
                               double t);

/* Likewise, and on whether any rank's hook `stops` the run. */
imex_status imex_agree_after_hook(imex_integrator *rk, double *stops);

/* Opens every call that changes the set-up: refuses during a step, else ends the present run. */
imex_status imex_reconfigure(imex_integrator *rk, const char *function);

/* Checks what no single setter can: that the pieces of the system are all there and fit. */
imex_status imex_check_system(const imex_system *system, imex_report *report);
imex_status imex_check_placement(const imex_system *system, const imex_placement *placement,
                                 imex_report *report);
imex_status imex_check_coefficients(const imex_system *system, imex_report *report);
imex_status imex_check_estimate(imex_integrator *rk);

/* Fills in the stepper's route, recipe and registers, once it has its system and back end. */
imex_status imex_choose_route(imex_integrator *rk, imex_stepper *stepper);

/* Within that, takes the one-register route if it was asked for, or is the best default. */
imex_status imex_choose_whole_step(imex_integrator *rk, imex_stepper *stepper);

/* imex_prepare_step, after moving a run out of one register if it took that by default and must. */
imex_status imex_prepare(imex_integrator *rk, double dt);

static inline imex_status imex_spoil_on_failure(imex_integrator *rk, imex_status status) {
    if (status != IMEX_OK)
        rk->phase = IMEX_SPOILT;
    return status;
}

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
