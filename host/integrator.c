/* The life of an integrator: creation, and the storage of a run. */
#include "host/integrator.h"

#include "host/components.h"
#include "host/doubts.h"

#include <math.h>
#include <stdlib.h>

const char *imex_version(void) {
    return IMEX_VERSION;
}

imex_integrator *imex_create(void) {
    imex_integrator *rk = calloc(1, sizeof *rk);
    if (!rk)
        return NULL;
    rk->system.mass.band.stencil[IMEX_HALF_BAND] = 1;
    rk->control = (imex_control){.rejects = true, .largest = INFINITY};
    imex_set_scheme(rk, "cb3c");
    imex_set_controller(rk, "PID2001");
    imex_set_instruction_set(rk, "auto");
    imex_set_device(rk, "cpu", NULL);
    imex_set_device_slab(rk, 1 << 20);
    return rk;
}

static void end_run(imex_integrator *rk) {
    if (rk->device_memory) {
        rk->stepper.backend->device->close(rk->stepper.context);
        rk->stepper.backend->device->release(rk->device_memory);
    }
    free(rk->memory);
    rk->memory = rk->device_memory = NULL;
    rk->phase = IMEX_UNSTARTED;
}

void imex_destroy(imex_integrator *rk) {
    if (!rk)
        return;
    end_run(rk);
    imex_leave_team(rk);
    free(rk);
}

const char *imex_message(const imex_integrator *rk) {
    return rk ? rk->report.message : "the integrator is NULL: imex_create ran out of memory";
}

imex_status imex_reconfigure(imex_integrator *rk, const char *function) {
    if (rk->phase == IMEX_STEPPING)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "%s: not allowed from a callback; return from the step first", function);
    end_run(rk);
    rk->has_outgrown_one = false;
    return IMEX_OK;
}

/* A run's storage, without the state and the handle. */
typedef struct {
    imex_arena host, device;
} storage;

static void lay_out(const imex_integrator *rk, imex_stepper *stepper, storage *held) {
    imex_lay_out_stepper(stepper, &rk->placement, rk->system.grid.periodic, &held->host,
                         stepper->backend->device ? &held->device : &held->host);
}

/* Fills in the stepper, and measures the storage that it needs. */
static imex_status plan(imex_integrator *rk, imex_stepper *stepper, storage *needed) {
    IMEX_TRY(imex_check_system(&rk->system, &rk->report));
    IMEX_TRY(imex_check_placement(&rk->system, &rk->placement, &rk->report));
    IMEX_TRY(imex_check_estimate(rk));
    if (rk->team.network.size > 0)
        IMEX_TRY(imex_check_shares(&rk->team, &rk->system));
    const imex_system part = imex_own_part(imex_team_of(rk), &rk->system);
    IMEX_TRY(imex_check_system(&part, &rk->report));
    *stepper = (imex_stepper){.system = rk->system,
                              .part = part.grid,
                              .backend = rk->placement.backend,
                              .team = imex_team_of(rk),
                              .report = &rk->report,
                              .tolerance = rk->control.tolerance};
    stepper->system.grid.is_shared = stepper->team != NULL;
    IMEX_TRY(imex_plan_components(rk, stepper));
    IMEX_TRY(imex_choose_route(rk, stepper));
    if (stepper->route != IMEX_WHOLE_ROUTE)
        stepper->system = part;
    *needed = (storage){0};
    lay_out(rk, stepper, needed);
    return IMEX_OK;
}

static int64_t state_bytes(const imex_integrator *rk) {
    const int64_t slices = rk->team.count > 0 ? rk->team.count : rk->system.grid.slices;
    return slices * rk->system.grid.width * (int64_t)sizeof(double);
}

static int64_t total_bytes(const imex_integrator *rk, const storage *needed) {
    return (int64_t)sizeof *rk + state_bytes(rk) + needed->host.used + needed->device.used;
}

static imex_status measure(imex_integrator *rk, storage *needed) {
    imex_status status;
    IMEX_WITHOUT_TRAPS(status = plan(rk, &(imex_stepper){0}, needed));
    return status;
}

imex_status imex_bytes(imex_integrator *rk, int64_t *bytes) {
    IMEX_REQUIRE(rk, bytes, "bytes is NULL");
    storage needed;
    IMEX_TRY(measure(rk, &needed));
    *bytes = total_bytes(rk, &needed);
    return IMEX_OK;
}

imex_status imex_device_bytes(imex_integrator *rk, int64_t *bytes) {
    IMEX_REQUIRE(rk, bytes, "bytes is NULL");
    storage needed;
    IMEX_TRY(measure(rk, &needed));
    *bytes = rk->placement.backend->device ? state_bytes(rk) + needed.device.used : 0;
    return IMEX_OK;
}

static imex_status allocate(imex_integrator *rk) {
    storage needed;
    IMEX_TRY(plan(rk, &rk->stepper, &needed));
    if (needed.host.used <= imex_physical_memory())
        rk->memory = imex_allocate_bytes(needed.host.used);
    if (!rk->memory)
        return imex_fail(&rk->report, IMEX_NO_MEMORY,
                         "out of memory: the run needs %lld bytes, and the machine has %lld",
                         (long long)total_bytes(rk, &needed), (long long)imex_physical_memory());
    IMEX_TRY(imex_check_coefficients(&rk->stepper.system, &rk->report));
    const imex_device *device = rk->placement.backend->device;
    if (rk->system.stiff.kind == IMEX_TERM_BAND)
        imex_survey_band(&rk->stepper.system);
    return device ? device->allocate(needed.device.used, &rk->device_memory, &rk->report) : IMEX_OK;
}

/* The ranks must treat a band alike, whichever of its rows they hold. */
static imex_status take_storage(imex_integrator *rk, const double *u) {
    imex_system *system = &rk->stepper.system;
    const imex_device *device = rk->placement.backend->device;
    imex_status status = allocate(rk);
    double survey[] = {system->stiffness, !system->stiff.band.goes_by_sums};
    status = imex_agree_on_largest(imex_team_of(rk), status, survey, 2);
    if (status != IMEX_OK) {
        if (rk->device_memory) /* which is not yet open */
            device->release(rk->device_memory);
        rk->device_memory = NULL;
        return status;
    }
    system->stiffness = survey[0];
    system->stiff.band.goes_by_sums = survey[1] == 0;
    lay_out(rk, &rk->stepper, &(storage){{.memory = rk->memory}, {.memory = rk->device_memory}});
    if (device)
        IMEX_TRY(device->open(rk->stepper.context, u));
    return imex_send_components(rk);
}

static imex_status check_start(imex_integrator *rk, double t, const double *u) {
    if (!u)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT, "imex_start: u is NULL");
    if (!isfinite(t))
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT, "imex_start: t is %g; it must be finite",
                         t);
    return IMEX_OK;
}

/* A run that starts where the last stood at an event goes on from it. */
static imex_status start(imex_integrator *rk, double t, double *u) {
    if (rk->phase != IMEX_STEPPING)
        IMEX_TRY(imex_agree(imex_team_of(rk), check_start(rk, t, u)));
    IMEX_TRY(imex_reconfigure(rk, "imex_start"));
    const imex_status status = imex_agree_on_set_up(rk, take_storage(rk, u), t);
    if (status != IMEX_OK) {
        end_run(rk);
        return status;
    }
    rk->stepper.registers[IMEX_X] = u;
    rk->embedded_order = imex_is_adaptive(&rk->control) ? imex_embedded_order(&rk->tableau) : 0;
    rk->progress = (imex_progress){.clock = imex_clock_at(t), .next_dt = rk->control.dt};
    rk->dense.step.dt = 0;
    rk->events.last = -1;
    if (t != rk->events.roots.t)
        rk->events.roots = (imex_roots){0};
    imex_doubt_set_up(rk);
    rk->phase = IMEX_READY;
    return IMEX_OK;
}

imex_status imex_start(imex_integrator *rk, double t, double *u) {
    imex_status status = IMEX_BAD_ARGUMENT;
    if (rk)
        IMEX_WITHOUT_TRAPS(status = start(rk, t, u));
    return status;
}

/* The old storage is kept until the new is had. Only the CPU takes one register by default. */
static imex_status outgrow_one_register(imex_integrator *rk) {
    const imex_stepper old = rk->stepper;
    void *old_memory = rk->memory;
    rk->memory = NULL;
    rk->has_outgrown_one = true;
    const imex_status status = imex_agree(old.team, take_storage(rk, old.registers[IMEX_X]));
    free(status == IMEX_OK ? old_memory : rk->memory);
    if (status != IMEX_OK) {
        rk->stepper = old;
        rk->memory = old_memory;
        return status;
    }
    rk->stepper.registers[IMEX_X] = old.registers[IMEX_X];
    rk->stepper.work = old.work;
    rk->stepper.tolerance.spares_zeros = old.tolerance.spares_zeros;
    return old.saved ? imex_copy_register(&rk->stepper, rk->stepper.saved, imex_state(rk))
                     : IMEX_OK;
}

imex_status imex_prepare(imex_integrator *rk, double dt) {
    const imex_status status = imex_prepare_step(&rk->stepper, dt);
    if (status != IMEX_STEP_TOO_LONG || rk->stepper.is_whole_by_choice)
        return status;
    IMEX_TRY(outgrow_one_register(rk));
    return imex_prepare_step(&rk->stepper, dt);
}
