#include "host/registers/passes.h"
#include "boxes/operations.h"

imex_status imex_update_walls(imex_stepper *stepper, double t) {
    const imex_system *system = &stepper->system;
    if (stepper->box)
        return imex_defer(stepper->team, imex_update_box_walls(stepper->box, t));
    if (!system->walls)
        return IMEX_OK;
    int returned;
    IMEX_WITH_TRAPS(returned = system->walls(t, stepper->walls.below, stepper->walls.above,
                                             system->walls_user));
    return imex_defer(stepper->team, imex_callback_status(stepper->report, returned, "walls", t));
}

static imex_status make_pass(const imex_stepper *stepper, const imex_pass *pass,
                             imex_value *const *registers) {
    return stepper->operations->pass(stepper->operations_context, pass, registers);
}

static imex_status solve(const imex_stepper *stepper, const imex_factors *factors, double t,
                         imex_value *u) {
    const imex_system *system = &stepper->system;
    if (!system->solve)
        return stepper->operations->solve(stepper->operations_context, factors, &stepper->walls, u);
    IMEX_TRY_CALLBACK(stepper, "solver", t,
                      system->solve(t, factors->gamma, u, system->solve_user));
    return IMEX_OK;
}

static imex_status evaluate_g(const imex_stepper *stepper, imex_slope g, const imex_value *u,
                              imex_value *out) {
    IMEX_TRY_CALLBACK(stepper, g.term->name, g.t, g.term->evaluate(g.t, u, out, g.term->user));
    return IMEX_OK;
}

static imex_status add_products(const imex_stepper *stepper, const imex_pass *pass,
                                imex_value *const *registers) {
    const imex_term *matrix = pass->f.term;
    for (int k = 0; k < pass->assignment_count; k++) {
        const imex_assignment *next = &pass->assignments[k];
        if (next->f_weight != 0)
            IMEX_TRY_CALLBACK(stepper, matrix->name, pass->f.t,
                              matrix->add_product(pass->f.t, next->f_weight,
                                                  registers[pass->value.source],
                                                  registers[next->target], matrix->user));
    }
    return IMEX_OK;
}

static bool is_on_whole_array(const imex_slope *slope) {
    return slope->kind == IMEX_SLOPE_OF_TERM && slope->term->kind == IMEX_TERM_ARRAY;
}

void imex_count_work(imex_stepper *stepper, const imex_pass *pass) {
    stepper->work.explicit_evaluations += pass->g.kind == IMEX_SLOPE_OF_TERM;
    stepper->work.solves +=
        pass->value.kind != IMEX_Y_IS_SOURCE || pass->ending.kind == IMEX_THEN_SIRK_STAGE;
    stepper->work.solves += pass->ending.kind == IMEX_THEN_SOLVE_DIAGONAL;
}

imex_status imex_run_pass(imex_stepper *stepper, const imex_pass *pass,
                          imex_value *const *registers) {
    imex_value *source = registers[pass->value.source];
    imex_count_work(stepper, pass);
    if (pass->value.kind == IMEX_Y_BY_SOLVE_ALONE)
        return solve(stepper, pass->value.factors, pass->f.t, source);
    if (is_on_whole_array(&pass->g))
        return evaluate_g(stepper, pass->g, source, registers[pass->assignments[0].target]);
    return is_on_whole_array(&pass->f) ? add_products(stepper, pass, registers)
                                       : make_pass(stepper, pass, registers);
}

imex_status imex_take_g(imex_stepper *stepper, imex_register room, imex_value *const *registers,
                        imex_pass *pass) {
    const imex_slope g = {IMEX_SLOPE_OF_TERM, pass->g.t, .term = &stepper->system.nonstiff};
    if (g.term->kind == IMEX_TERM_ABSENT)
        return IMEX_OK;
    if (!is_on_whole_array(&g)) {
        pass->g = g;
        return IMEX_OK;
    }
    pass->g = (imex_slope){IMEX_SLOPE_IS_STORED, g.t, .stored = room};
    stepper->work.explicit_evaluations++;
    return evaluate_g(stepper, g, registers[pass->value.source], registers[room]);
}

imex_status imex_solve_linear(imex_stepper *stepper, const imex_factors *factors, double t,
                              imex_value *u) {
    stepper->work.solves++;
    return solve(stepper, factors, t, u);
}

imex_status imex_copy_register(const imex_stepper *stepper, imex_value *to,
                               const imex_value *from) {
    enum { FROM = 1, TO };
    static const imex_pass copy = {.value = {.source = FROM, .copy = TO}};
    return make_pass(stepper, &copy,
                     (imex_value *[]){NULL, [FROM] = imex_only_read(from), [TO] = to});
}

imex_status imex_add_register(const imex_stepper *stepper, imex_value *out, const imex_value *base,
                              double weight, const imex_value *term) {
    enum { OUT = 1, BASE, TERM };
    if (weight == 0 && out == base)
        return IMEX_OK;
    const imex_pass pass = {
        .value.source = TERM,
        .g = {weight != 0 ? IMEX_SLOPE_IS_STORED : IMEX_SLOPE_IS_ZERO, .stored = TERM},
        .assignment_count = 1,
        .assignments = {{OUT, BASE, .g_weight = weight}}};
    return make_pass(
        stepper, &pass,
        (imex_value *[]){
            NULL, [OUT] = out, [BASE] = imex_only_read(base), [TERM] = imex_only_read(term)});
}

imex_status imex_measure_own_size(const imex_stepper *stepper, imex_error_sums *sums) {
    imex_pass pass = {
        .value.source = IMEX_X,
        .ending = {IMEX_THEN_MEASURE_ERROR, .check = {{.base = IMEX_X}, stepper->tolerance, sums}}};
    pass.ending.check.tolerance.spares_zeros = false;
    pass.ending.check.tolerance.before = NULL;
    return make_pass(stepper, &pass, stepper->registers);
}
