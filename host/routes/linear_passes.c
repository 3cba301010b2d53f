/* Turns each stage of a recipe into as few passes as the description of the system allows: one if
 * the library has A as data and g on blocks. With a mass matrix the registers hold M u during the
 * step, each solve returns a u, and a solve with M alone ends the step. */
#include "host/routes/linear_passes.h"

#include "boxes/operations.h"
#include "host/registers/factor_sets.h"
#include "host/routes/stage.h"

imex_status imex_check_linear_request(const imex_stepper *stepper, const imex_request *request) {
    if (request->predictor == IMEX_LAST_STAGE)
        return IMEX_OK;
    return imex_fail(stepper->report, IMEX_BAD_ARGUMENT,
                     "there is nothing to predict: a linear stiff term with g explicit takes no "
                     "Newton iteration");
}

/* A stage may add a solve; with the spare register, g and the products with A; and with one that
 * keeps its right-hand side, a copy and a difference. */
int imex_most_linear_passes(const imex_stepper *stepper) {
    enum { AROUND_STAGES = 8 };
    return (2 + 2 * stepper->has_spare + 2 * stepper->route_registers) *
               stepper->recipe.stage_count +
           AROUND_STAGES;
}

/* A step that is being listed. */
typedef struct {
    imex_stepper *stepper;
    const imex_recipe *recipe;
    imex_interval step;
    imex_pass_list *list;
    imex_register y, spare; /* with a whole-array A, these swap after each stage */
} listing;

static void list_solve(const listing *now, const imex_factors *factors, double t, imex_register u) {
    imex_pass *pass = imex_append_pass(now->stepper, now->list, u);
    pass->value = (imex_stage_value){IMEX_Y_BY_SOLVE_ALONE, u, u, .factors = factors};
    pass->f.t = t;
}

/* u = M^-1 u */
static void list_mass_solve(const listing *now, imex_register u) {
    now->list->next_wall_time = now->step.t_next;
    list_solve(now, imex_factors_for(now->stepper, 0), now->step.t_next, u);
}

/* A matrix on the whole array is added to the targets of a pass, after it. */
static void list_products(const imex_stepper *stepper, const imex_term *matrix,
                          const imex_pass *after, imex_register source, imex_pass_list *list) {
    imex_pass *pass = imex_append_pass(stepper, list, source);
    pass->f = (imex_slope){IMEX_SLOPE_OF_TERM, after->f.t, .term = matrix};
    for (const imex_assignment *next = after->assignments;
         next < after->assignments + after->assignment_count; next++)
        pass->assignments[pass->assignment_count++] =
            (imex_assignment){next->target, next->target, next->f_weight};
}

void imex_list_mass_product(const imex_stepper *stepper, double t, imex_register u,
                            imex_register out, imex_pass_list *list) {
    const imex_term *mass = &stepper->system.mass;
    const bool is_on_array = mass->kind == IMEX_TERM_ARRAY;
    list->next_wall_time = t;
    imex_pass *pass = imex_append_pass(stepper, list, u);
    pass->value.copy = out == u ? IMEX_Y : IMEX_NO_REGISTER;
    pass->f = (imex_slope){is_on_array ? IMEX_SLOPE_IS_ZERO : IMEX_SLOPE_OF_TERM, t, .term = mass};
    pass->assignments[pass->assignment_count++] = (imex_assignment){out, .f_weight = 1};
    if (is_on_array)
        list_products(stepper, mass, pass, out == u ? IMEX_Y : u, list);
}

/* The factors of stage k's solve, if it has one. */
static const imex_factors *factors_of(const listing *now, int k) {
    const double diagonal = now->recipe->stages[k].diagonal;
    return k == 0 && diagonal == 0 ? NULL : imex_factors_for(now->stepper, diagonal);
}

static bool previous_pass_solves(const listing *now, int k) {
    return k > 0 && k < now->recipe->stage_count && imex_solves_diagonal(&now->stepper->system);
}

/* Y - R = gamma A Y spares a stencil, and on fine grids the round-off that A amplifies. It would
 * amplify round-off itself if a weight were far larger than the diagonal. */
static bool can_use_difference(const listing *now, const imex_stage *stage) {
    for (int j = 0; j < stage->count; j++)
        if (fabs(stage->assignments[j].f_weight) > 64 * fabs(stage->diagonal))
            return false;
    return stage->diagonal != 0 && !imex_has_mass(&now->stepper->system);
}

/* R is then copied before the solve, to a register of the route's own. */
static bool keeps_right_side(const listing *now, int k) {
    return now->stepper->route_registers > 0 && now->recipe->stages[k].uses_f &&
           can_use_difference(now, &now->recipe->stages[k]);
}

/* A box's fused solve overwrites its source, which for the first stage would be x. */
static bool can_fuse(const listing *now, int k) {
    const imex_stepper *stepper = now->stepper;
    const imex_factors *factors = k < now->recipe->stage_count ? factors_of(now, k) : NULL;
    if (!factors || stepper->has_spare ||
        !(stepper->box ? k > 0 && !keeps_right_side(now, k) : imex_solves_band(&stepper->system)))
        return false;
    return stepper->has_tile_registers ||
           stepper->operations->fuses(stepper->operations_context, factors);
}

static bool previous_pass_begins_solve(const listing *now, int k) {
    return now->stepper->box && imex_box_begins_solves(now->stepper->box) && can_fuse(now, k);
}

static void list_solve_and_difference(const listing *now, const imex_factors *factors, double t) {
    imex_append_pass(now->stepper, now->list, now->y)->value.copy = IMEX_STAGE_SLOPE;
    list_solve(now, factors, t, now->y);
    imex_pass *pass = imex_append_pass(now->stepper, now->list, now->y);
    pass->g = (imex_slope){IMEX_SLOPE_IS_STORED, .stored = IMEX_STAGE_SLOPE};
    pass->assignments[pass->assignment_count++] =
        (imex_assignment){IMEX_STAGE_SLOPE, now->y, .g_weight = -1};
}

/* Lists what must come before stage k's own pass can find Y, and returns how it does. */
static imex_stage_value list_stage_value(const listing *now, int k, double t) {
    const imex_system *system = &now->stepper->system;
    const imex_factors *factors = factors_of(now, k);
    if (can_fuse(now, k))
        return (imex_stage_value){IMEX_Y_BY_FUSED_SOLVE, k == 0 ? IMEX_X : now->y,
                                  .factors = factors, previous_pass_begins_solve(now, k)};
    /* The first stage reads x itself, unless a solve or a product with A must not alias it. */
    const bool copies =
        k == 0 && (factors || (now->recipe->stages[k].uses_f && !imex_has_mass(system) &&
                               system->stiff.kind == IMEX_TERM_ARRAY));
    if (copies)
        imex_append_pass(now->stepper, now->list, IMEX_X)->value.copy = now->y;
    if (keeps_right_side(now, k))
        list_solve_and_difference(now, factors, t);
    else if (factors && !previous_pass_solves(now, k))
        list_solve(now, factors, t, now->y);
    return (imex_stage_value){.source = k > 0 || copies || imex_has_mass(system) ? now->y : IMEX_X};
}

/* With a spare register, g is evaluated into that by a pass of its own. */
static imex_slope list_g(const listing *now, const imex_stage *stage, imex_register source) {
    const imex_slope g = {IMEX_SLOPE_OF_TERM, imex_stage_time(now->step, stage->c_explicit),
                          .term = &now->stepper->system.nonstiff};
    if (!stage->uses_g || g.term->kind == IMEX_TERM_ABSENT)
        return (imex_slope){.t = g.t};
    if (!now->stepper->has_spare)
        return g;
    imex_pass *pass = imex_append_pass(now->stepper, now->list, source);
    pass->g = g;
    pass->assignments[pass->assignment_count++] = (imex_assignment){now->spare, .g_weight = 1};
    return (imex_slope){IMEX_SLOPE_IS_STORED, g.t, .stored = now->spare};
}

/* On a box of several axes, a fused solve has left R as modes. */
static void choose_f(const listing *now, int k, imex_pass *pass) {
    const imex_stage *stage = &now->recipe->stages[k];
    const imex_term *stiff = &now->stepper->system.stiff;
    const imex_box *box = now->stepper->system.box;
    if (keeps_right_side(now, k)) {
        pass->f = (imex_slope){IMEX_SLOPE_IS_STORED, pass->f.t, .stored = IMEX_STAGE_SLOPE};
        return;
    }
    if (pass->value.kind == IMEX_Y_BY_FUSED_SOLVE && can_use_difference(now, stage) &&
        !(box && box->axes > 1)) {
        pass->f.kind = IMEX_SLOPE_IS_RECOVERED;
        return;
    }
    if (stage->diagonal != 0)
        now->stepper->recovers_f = false;
    if (stiff->kind != IMEX_TERM_ARRAY)
        pass->f = (imex_slope){IMEX_SLOPE_OF_TERM, pass->f.t, .term = stiff};
}

/* The products with a whole-array A need Y after the pass. So the new y is built over g, in the
 * spare register, and the two change places. */
static void list_stiff_products(listing *now, imex_pass *pass) {
    const imex_register source = pass->value.source;
    if (pass->assignment_count > 0 && pass->assignments[0].target == source) {
        now->y = pass->assignments[0].target = now->spare;
        now->spare = source;
    }
    list_products(now->stepper, &now->stepper->system.stiff, pass, source, now->list);
}

/* Whether x is complete when the last stage's pass ends, so that it can be checked in the cache. */
static bool last_stage_ends_step(const imex_system *system) {
    return !imex_has_mass(system) && system->stiff.kind != IMEX_TERM_ARRAY;
}

static void list_stage(listing *now, int k, imex_error_sums *sums) {
    const imex_stepper *stepper = now->stepper;
    const imex_stage *stage = &now->recipe->stages[k];
    now->list->next_wall_time = imex_stage_time(now->step, stage->c_implicit);
    const imex_stage_value value = list_stage_value(now, k, now->list->next_wall_time);
    const imex_slope g = list_g(now, stage, value.source);
    imex_pass *pass = imex_append_pass(stepper, now->list, value.source);
    imex_time_stage(stage, now->step, pass);
    pass->value = value;
    pass->g = g;
    if (stage->uses_f)
        choose_f(now, k, pass);
    if (k + 1 == now->recipe->stage_count && last_stage_ends_step(&stepper->system))
        imex_add_final_check(stepper, now->recipe, sums, pass);
    else if (previous_pass_solves(now, k + 1) && factors_of(now, k + 1))
        pass->ending = (imex_ending){IMEX_THEN_SOLVE_DIAGONAL, .factors = factors_of(now, k + 1)};
    else if (previous_pass_begins_solve(now, k + 1))
        pass->ending = (imex_ending){IMEX_THEN_BEGIN_SOLVE, .factors = factors_of(now, k + 1)};
    imex_add_assignments(now->recipe, stage,
                         pass->f.kind == IMEX_SLOPE_IS_RECOVERED || keeps_right_side(now, k), pass);
    if (pass->assignment_count > 0 && pass->assignments[0].target == IMEX_Y)
        pass->assignments[0].target = now->y;
    if (stage->uses_f && stepper->system.stiff.kind == IMEX_TERM_ARRAY)
        list_stiff_products(now, pass);
}

/* error <- x - error */
static void list_x_minus_error(const listing *now) {
    imex_pass *pass = imex_append_pass(now->stepper, now->list, IMEX_X);
    pass->g = (imex_slope){IMEX_SLOPE_IS_STORED, .stored = now->recipe->error};
    pass->assignments[pass->assignment_count++] =
        (imex_assignment){now->recipe->error, IMEX_X, .g_weight = -1};
}

/* Turns M u into u, and its error too. The solve may hold wall values or a source, so it is made on
 * the embedded solution, and the two solutions are then subtracted. */
static void leave_mass_form(const listing *now) {
    if (now->recipe->error)
        list_x_minus_error(now);
    list_mass_solve(now, IMEX_X);
    if (!now->recipe->error)
        return;
    list_mass_solve(now, now->recipe->error);
    list_x_minus_error(now);
}

void imex_list_linear_step(imex_stepper *stepper, const imex_recipe *recipe, imex_interval step,
                           imex_error_sums *sums, imex_pass_list *list) {
    listing now = {stepper, recipe, step, list, IMEX_Y, IMEX_SPARE};
    list->count = 0;
    stepper->recovers_f = true;
    if (imex_has_mass(&stepper->system))
        imex_list_mass_product(stepper, step.t, IMEX_X, IMEX_X, list);
    for (int k = 0; k < recipe->stage_count; k++)
        list_stage(&now, k, sums);
    if (imex_has_mass(&stepper->system))
        leave_mass_form(&now);
    if (last_stage_ends_step(&stepper->system))
        return;
    imex_pass *check = imex_append_pass(stepper, list, IMEX_X);
    check->step = step;
    imex_add_final_check(stepper, recipe, sums, check);
}
