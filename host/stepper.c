/* The operations on registers that every route is made of. */
#include "host/stepper.h"

#include <string.h>

imex_status imex_copy_register(const imex_stepper *stepper, double *to, const double *from) {
    return imex_run_pass(stepper, &(imex_pass){.source = from, .solution = to});
}

imex_status imex_measure_register(const imex_stepper *stepper, const double *array,
                                  imex_error_sums *sums) {
    imex_gauge gauge = {{.base = array}, stepper->registers[IMEX_X], stepper->tolerance};
    gauge.tolerance.spares_zeros = false;
    gauge.tolerance.before = NULL;
    return imex_run_pass(stepper, &(imex_pass){.source = array, .gauge = gauge, .sums = sums});
}

imex_status imex_update_walls(imex_stepper *stepper, double t) {
    const imex_system *system = &stepper->system;
    if (!system->walls)
        return IMEX_OK;
    int returned;
    IMEX_WITH_TRAPS(returned = system->walls(t, stepper->walls.below, stepper->walls.above,
                                             system->walls_user));
    return imex_defer(stepper->team, imex_callback_status(stepper->report, returned, "walls", t));
}

imex_status imex_solve_linear(imex_stepper *stepper, const imex_factors *factors, double t,
                              double *u) {
    const imex_system *system = &stepper->system;
    stepper->work.solves++;
    if (stepper->is_noting)
        return imex_note_pass(stepper, &(imex_pass){.source = u,
                                                    .solve_first = factors,
                                                    .solution = u,
                                                    .walls = stepper->walls});
    if (!system->solve)
        return stepper->exchange
                   ? imex_shared_solve(stepper->exchange, factors, &stepper->walls, u)
                   : stepper->backend->solve(stepper->context, factors, &stepper->walls, u);
    IMEX_TRY_CALLBACK(stepper, "solver", t,
                      system->solve(t, factors->gamma, u, system->solve_user));
    return IMEX_OK;
}

void imex_add_verdict(const imex_stepper *stepper, const imex_recipe *recipe, imex_error_sums *sums,
                      imex_pass *pass) {
    double *x = stepper->registers[IMEX_X];
    if (recipe->error == IMEX_NO_REGISTER) {
        pass->must_be_finite = x;
    } else {
        pass->gauge =
            (imex_gauge){{.base = stepper->registers[recipe->error]}, x, stepper->tolerance};
        pass->sums = sums;
    }
}

imex_status imex_add_register(const imex_stepper *stepper, double *out, const double *base,
                              double weight, const double *term) {
    if (weight == 0 && out == base)
        return IMEX_OK;
    return imex_run_pass(stepper, &(imex_pass){.source = term,
                                               .stored_g = weight != 0 ? term : NULL,
                                               .update_count = 1,
                                               .updates = {{out, base, .ex = weight}}});
}

static double stage_time(imex_interval step, double c) {
    return c == 1 ? step.t_next : step.t + c * step.dt;
}

void imex_begin_pass(const imex_stepper *stepper, const imex_stage *stage, imex_interval step,
                     imex_pass *pass) {
    static const imex_pass empty;
    memcpy(pass, &empty, offsetof(imex_pass, updates));
    pass->t_im = stage_time(step, stage->c_im);
    pass->t_ex = stage_time(step, stage->c_ex);
    pass->walls = stepper->walls;
    pass->step = step;
}

imex_status imex_add_g_to_pass(imex_stepper *stepper, double *room, imex_pass *pass) {
    const imex_term *g = &stepper->system.nonstiff;
    if (g->kind == IMEX_TERM_ABSENT)
        return IMEX_OK;
    stepper->work.explicit_evaluations++;
    if (g->kind != IMEX_TERM_ARRAY) {
        pass->nonstiff = g;
        return IMEX_OK;
    }
    pass->stored_g = room;
    IMEX_TRY_CALLBACK(stepper, g->name, pass->t_ex,
                      g->evaluate(pass->t_ex, pass->source, room, g->user));
    return IMEX_OK;
}

void imex_list_updates(const imex_stepper *stepper, const imex_recipe *recipe,
                       const imex_stage *stage, bool is_recovered, imex_pass *pass) {
    double *const *registers = stepper->registers;
    const double dt = pass->step.dt, f_scale = is_recovered ? 1 / stage->diagonal : dt;
    for (int j = 0; j < stage->count; j++) {
        const imex_assignment *next = &stage->assignments[j];
        const imex_update update = {registers[next->target],
                                    next->base == IMEX_NO_REGISTER ? NULL : registers[next->base],
                                    f_scale * next->im, dt * next->ex};
        if (pass->gauge.state && next->target == recipe->error)
            pass->gauge.error = update;
        else
            pass->updates[pass->update_count++] = update;
    }
}

imex_status imex_take_step(imex_stepper *stepper, const imex_recipe *recipe, imex_interval step,
                           imex_error_sums *sums) {
    if (stepper->route == IMEX_LINEAR_ROUTE)
        return imex_take_linear_step(stepper, recipe, step, sums);
    if (stepper->route == IMEX_WHOLE_ROUTE)
        return imex_take_whole_step(stepper, recipe, step, sums);
    return stepper->sirk ? imex_take_sirk_step(stepper, step)
                         : imex_take_newton_step(stepper, recipe, step, sums);
}
