/* For a linear stiff term, turns each stage of a recipe into as few passes as the description of
 * the system allows: one if the library has A as data and g on blocks. With a mass matrix the
 * registers hold M u during the step, each solve returns a u, and a last solve with M alone ends
 * the step. */
#include "host/stepper.h"

#include <math.h>

/* A stage in progress. Its pass is filled in piece by piece, and then run. */
typedef struct {
    imex_stepper *stepper;
    const imex_recipe *recipe;
    const imex_stage *stage;
    imex_pass pass;
} stage_run;

static imex_status add_product(const imex_stepper *stepper, const imex_term *matrix, double t,
                               double alpha, const double *u, double *out) {
    IMEX_TRY_CALLBACK(stepper, matrix->name, t,
                      matrix->add_product(t, alpha, u, out, matrix->user));
    return IMEX_OK;
}

/* out = M x. If out is x itself, y receives the old x. */
static imex_status apply_mass(imex_stepper *stepper, double t, const double *x, double *out) {
    const imex_term *mass = &stepper->system.mass;
    double *kept = out == x ? stepper->registers[IMEX_Y] : NULL;
    const bool on_array = mass->kind == IMEX_TERM_ARRAY;
    IMEX_TRY(imex_update_walls(stepper, t));
    IMEX_TRY(imex_run_pass(stepper, &(imex_pass){.source = x,
                                                 .solution = kept,
                                                 .matrix = on_array ? NULL : mass,
                                                 .t_im = t,
                                                 .walls = stepper->walls,
                                                 .update_count = 1,
                                                 .updates = {{.out = out, .im = 1}}}));
    return on_array ? add_product(stepper, mass, t, 1, kept ? kept : x, out) : IMEX_OK;
}

/* u = M^-1 u */
static imex_status solve_mass(imex_stepper *stepper, double t, double *u) {
    IMEX_TRY(imex_update_walls(stepper, t));
    return imex_solve_linear(stepper, imex_factors_for(stepper, 0), t, u);
}

/* The factors of stage k's solve, if it has one. */
static const imex_factors *factors_of(const stage_run *now, int k) {
    const double diagonal = now->recipe->stages[k].diagonal;
    return k == 0 && diagonal == 0 ? NULL : imex_factors_for(now->stepper, diagonal);
}

static bool previous_pass_solves(const stage_run *now, int k) {
    return k > 0 && k < now->recipe->stage_count && imex_solves_diagonal(&now->stepper->system);
}

static bool pass_can_solve(const imex_stepper *stepper, const imex_factors *factors) {
    if (stepper->is_noting)
        return true;
    return stepper->exchange ? stepper->exchange->seams.plans[factors->slot].is_fused
                             : stepper->backend->fuses(stepper->context, factors);
}

/* Leaves Y in the pass's source, or has the pass solve for it. */
static imex_status find_stage_value(stage_run *now, int k) {
    imex_stepper *stepper = now->stepper;
    const imex_system *system = &stepper->system;
    const imex_factors *factors = factors_of(now, k);
    double *x = stepper->registers[IMEX_X], *y = stepper->registers[IMEX_Y];
    if (factors && !stepper->has_spare && imex_solves_band(system) &&
        pass_can_solve(stepper, factors)) {
        now->pass.source = k == 0 ? x : y;
        now->pass.solve_first = factors;
        stepper->work.solves++;
        return IMEX_OK;
    }
    /* The first stage reads x itself, unless a solve or a product with A must not alias it. */
    const bool copies = k == 0 && (factors || (now->stage->uses_f && !imex_has_mass(system) &&
                                               system->stiff.kind == IMEX_TERM_ARRAY));
    now->pass.source = k > 0 || copies || imex_has_mass(system) ? y : x;
    if (copies)
        IMEX_TRY(imex_copy_register(stepper, y, x));
    if (!factors || previous_pass_solves(now, k))
        return IMEX_OK;
    return imex_solve_linear(stepper, factors, now->pass.t_im, y);
}

/* Has the pass evaluate g, or evaluates it into the spare register first. */
static imex_status find_g(stage_run *now) {
    imex_stepper *stepper = now->stepper;
    if (!now->stage->uses_g)
        return IMEX_OK;
    IMEX_TRY(imex_add_g_to_pass(stepper, stepper->spare, &now->pass));
    if (!stepper->has_spare || !now->pass.nonstiff)
        return IMEX_OK;
    imex_pass apart = now->pass;
    apart.updates[apart.update_count++] = (imex_update){.out = stepper->spare, .ex = 1};
    now->pass.nonstiff = NULL;
    now->pass.stored_g = stepper->spare;
    return imex_run_pass(stepper, &apart);
}

/* Y - R = gamma A Y spares a stencil, and on fine grids the round-off that A amplifies. It would
 * amplify round-off itself if a weight were far larger than the diagonal. */
static bool can_recover_f(const stage_run *now) {
    if (!now->pass.solve_first || imex_has_mass(&now->stepper->system))
        return false;
    for (int j = 0; j < now->stage->count; j++)
        if (fabs(now->stage->assignments[j].im) > 64 * fabs(now->stage->diagonal))
            return false;
    return true;
}

static void list_updates(stage_run *now) {
    const imex_term *stiff = &now->stepper->system.stiff;
    imex_pass *pass = &now->pass;
    pass->recover_f = now->stage->uses_f && can_recover_f(now);
    if (now->stage->uses_f && now->stage->diagonal != 0 && !pass->recover_f)
        now->stepper->recovers_f = false;
    if (now->stage->uses_f && !pass->recover_f && stiff->kind != IMEX_TERM_ARRAY)
        pass->matrix = stiff;
    imex_list_updates(now->stepper, now->recipe, now->stage, pass->recover_f, pass);
}

/* A whole-array A is added to each target after the pass. It needs Y until then, so the new y is
 * built over g in the spare register, and the two change places. */
static imex_status run_then_add_products(stage_run *now) {
    imex_stepper *stepper = now->stepper;
    imex_pass *pass = &now->pass;
    const bool replaces_source = pass->update_count > 0 && pass->updates[0].out == pass->source;
    if (replaces_source)
        pass->updates[0].out = stepper->spare;
    IMEX_TRY(imex_run_pass(stepper, pass));
    for (const imex_update *next = pass->updates; next < pass->updates + pass->update_count; next++)
        if (next->im != 0)
            IMEX_TRY(add_product(stepper, &stepper->system.stiff, pass->t_im, next->im,
                                 pass->source, next->out));
    if (replaces_source) {
        stepper->spare = stepper->registers[IMEX_Y];
        stepper->registers[IMEX_Y] = pass->updates[0].out;
    }
    return IMEX_OK;
}

/* Whether x is complete when the last stage's pass ends, so that it can be checked in the cache. */
static bool last_pass_ends_step(const imex_system *system) {
    return !imex_has_mass(system) && system->stiff.kind != IMEX_TERM_ARRAY;
}

static imex_status run_stage(imex_stepper *stepper, const imex_recipe *recipe, imex_interval step,
                             int k, imex_error_sums *sums) {
    const imex_stage *stage = &recipe->stages[k];
    stage_run now = {stepper, recipe, stage};
    imex_begin_pass(stepper, stage, step, &now.pass);
    IMEX_TRY(imex_update_walls(stepper, now.pass.t_im));
    IMEX_TRY(find_stage_value(&now, k));
    IMEX_TRY(find_g(&now));
    if (k + 1 == recipe->stage_count && last_pass_ends_step(&stepper->system))
        imex_add_verdict(stepper, recipe, sums, &now.pass);
    list_updates(&now);
    if (previous_pass_solves(&now, k + 1)) {
        now.pass.solve_next = factors_of(&now, k + 1);
        stepper->work.solves += now.pass.solve_next != NULL;
    }
    if (stage->uses_f && stepper->system.stiff.kind == IMEX_TERM_ARRAY)
        return run_then_add_products(&now);
    return imex_run_pass(stepper, &now.pass);
}

/* Turns the error of M u into that of u. The solve may hold wall values or a source, so it is made
 * on the embedded solution, and the two solutions are then subtracted. */
static imex_status leave_mass_form(imex_stepper *stepper, const imex_recipe *recipe, double t) {
    double *x = stepper->registers[IMEX_X];
    if (recipe->error == IMEX_NO_REGISTER)
        return solve_mass(stepper, t, x);
    double *error = stepper->registers[recipe->error];
    const imex_pass x_minus_error = {.source = x,
                                     .stored_g = error,
                                     .update_count = 1,
                                     .updates = {{.out = error, .base = x, .ex = -1}}};
    IMEX_TRY(imex_run_pass(stepper, &x_minus_error));
    IMEX_TRY(solve_mass(stepper, t, x));
    IMEX_TRY(solve_mass(stepper, t, error));
    return imex_run_pass(stepper, &x_minus_error);
}

imex_status imex_take_linear_step(imex_stepper *stepper, const imex_recipe *recipe,
                                  imex_interval step, imex_error_sums *sums) {
    double *x = stepper->registers[IMEX_X];
    stepper->recovers_f = true;
    if (imex_has_mass(&stepper->system))
        IMEX_TRY(apply_mass(stepper, step.t, x, x));
    for (int k = 0; k < recipe->stage_count; k++)
        IMEX_TRY(run_stage(stepper, recipe, step, k, sums));
    if (imex_has_mass(&stepper->system))
        IMEX_TRY(leave_mass_form(stepper, recipe, step.t_next));
    if (last_pass_ends_step(&stepper->system))
        return IMEX_OK;
    imex_pass verdict = {.source = x, .step = step};
    imex_add_verdict(stepper, recipe, sums, &verdict);
    return imex_run_pass(stepper, &verdict);
}

/* M u(theta) = M u(end) + sum of (theta^j - end^j) D[j], where `end` is 0 or 1 */
imex_status imex_evaluate_dense(imex_stepper *stepper, imex_interval step, bool from_saved,
                                double t, double *out) {
    const imex_recipe *recipe = &stepper->recipe;
    const bool has_mass = imex_has_mass(&stepper->system);
    const double theta = (t - step.t) / (step.t_next - step.t),
                 *known = from_saved ? stepper->saved : stepper->registers[IMEX_X];
    if (has_mass)
        IMEX_TRY(apply_mass(stepper, from_saved ? step.t : step.t_next, known, out));
    for (int j = 0; j < recipe->dense_terms; j++)
        IMEX_TRY(imex_add_register(stepper, out, j == 0 && !has_mass ? known : out,
                                   pow(theta, j + 1) - !from_saved,
                                   stepper->registers[recipe->dense + j]));
    if (has_mass)
        IMEX_TRY(solve_mass(stepper, t, out));
    return imex_agree(stepper->team, IMEX_OK);
}
