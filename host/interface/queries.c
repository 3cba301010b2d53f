/* What can be asked of a run. */
#include "host/loop/integrator.h"

#include <math.h>

double *imex_idle_register(imex_integrator *rk) {
    return rk && rk->phase != IMEX_UNSTARTED ? rk->stepper.registers[IMEX_Y] : NULL;
}

const char *imex_warning(const imex_integrator *rk, int index) {
    return rk && index >= 0 && index < rk->warnings.count ? rk->warnings.list[index].text : NULL;
}

double imex_time(const imex_integrator *rk) {
    return rk ? rk->progress.clock.now : NAN;
}

double imex_read(const imex_integrator *rk, imex_reading reading) {
    if (!rk)
        return NAN;
    switch (reading) {
    case IMEX_LAST_STEP:
        return rk->progress.last_dt;
    case IMEX_LAST_ERROR:
        return rk->progress.last_error;
    case IMEX_WORST_ERROR:
        return rk->progress.worst_error;
    }
    return NAN;
}

int64_t imex_count(const imex_integrator *rk, imex_counter counter) {
    if (!rk || rk->phase == IMEX_UNSTARTED)
        return 0;
    const imex_stepper *stepper = &rk->stepper;
    switch (counter) {
    case IMEX_STEPS:
        return rk->progress.steps;
    case IMEX_REJECTED:
        return rk->progress.rejected;
    case IMEX_OVERRUNS:
        return rk->progress.overruns;
    case IMEX_LAST_EVENT:
        return rk->events.last;
    case IMEX_EXPLICIT_EVALUATIONS:
        return stepper->work.explicit_evaluations;
    case IMEX_SOLVES:
        return stepper->work.solves;
    case IMEX_FACTORISATIONS:
        return stepper->work.factorisations;
    case IMEX_ITERATIONS:
        return stepper->work.newton.iterations;
    case IMEX_JACOBIANS:
        return stepper->work.newton.jacobians;
    case IMEX_REGISTERS:
        return imex_stepper_registers(stepper);
    case IMEX_THREADS:
        return stepper->backend->threads(stepper->context);
    }
    return -1;
}
