/* The handle behind the public interface. */
#ifndef IMEXRK_HOST_LOOP_INTEGRATOR_H
#define IMEXRK_HOST_LOOP_INTEGRATOR_H

#include "host/loop/clock.h"
#include "host/loop/controller.h"
#include "host/loop/warnings.h"
#include "host/registers/stepper.h"

typedef enum {
    IMEX_UNSTARTED,
    IMEX_READY,
    IMEX_STEPPING, /* seen only by callbacks */
    IMEX_SPOILT    /* a failed step left the state partly updated */
} imex_phase;

/* The user's choices of how steps are sized. */
typedef struct {
    double dt; /* the fixed step, or the first adaptive step; 0 if not set */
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
    imex_interval step; /* the step that the dense registers describe; dt is 0 if none */
    double fingerprint; /* a hash of the state as the latest step left it */
} imex_dense;

enum { IMEX_EDIT_ROOM = 10000 };

/* What a run remembers of the roots that it has reached. */
typedef struct {
    double t;                      /* the time of the latest event */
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
    double at_start[IMEX_MAX_EVENTS]; /* the functions' values at the start of the present step */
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
    bool stiff_has_run, explicit_has_run; /* whether each callback has run since it was set */
    imex_tableau chosen;
    imex_tableau tableau; /* what runs: the chosen scheme, or its implicit part alone */
    bool all_implicit;
    imex_predictor predictor;
    imex_placement placement;
    imex_team team; /* has no ranks, unless the grid was distributed */
    int requested_registers;
    int gpu; /* the number of the GPU that holds the state, or -1 */
    bool has_outgrown_one_register;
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
    int64_t attempts_left;     /* steps that the present call may still try */
    double measured_round_off; /* when it was last weighed against the tolerance */
};

static inline bool imex_is_adaptive(const imex_control *control) {
    return control->tolerance.relative > 0 || control->tolerance.absolute > 0;
}

static inline imex_value *imex_state(const imex_integrator *rk) {
    return rk->stepper.registers[IMEX_X];
}

static inline imex_team *imex_team_of(imex_integrator *rk) {
    return rk->team.ranks.count > 1 ? &rk->team : NULL;
}

static inline imex_status imex_spoil_on_failure(imex_integrator *rk, imex_status status) {
    if (status != IMEX_OK)
        rk->phase = IMEX_SPOILT;
    return status;
}

#endif
