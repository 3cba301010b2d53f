#include "boxes/operations.h"

#include "boxes/solve.h"
#include "boxes/walls.h"

/* A line's mean is known only once all of it is solved. */
static bool fuses(const void *context, const imex_factors *factors) {
    (void)factors;
    const imex_box_run *run = context;
    return run->sweeps && !(run->plan.axes == 1 && run->holds_a_mean);
}

bool imex_box_begins_solves(const imex_box_run *run) {
    return run->sweeps && run->plan.axes > 1 && !run->has_wall_values;
}

static imex_status make_pass(void *context, const imex_pass *pass, imex_value *const *registers) {
    imex_box_run *run = context;
    const imex_factors *factors = imex_pass_factors(pass);
    imex_value *source = registers[pass->value.source];
    if (imex_slope_term(&pass->f) == &run->system->mass)
        imex_note_means(run, source);
    IMEX_TRY(imex_defer(run->team, imex_take_status(run)));
    if (!run->sweeps || !(factors || imex_slope_term(&pass->f) || imex_slope_term(&pass->g) ||
                          pass->ending.kind == IMEX_THEN_BEGIN_SOLVE))
        return run->inner->pass(run->inner_context, pass, registers);
    if (factors && !pass->value.is_begun)
        imex_transform_right_side(run, factors->gamma, source);
    if (factors)
        imex_solve_lines(run, factors->gamma, source, run->plan.axes > 1);
    const imex_status status = run->kernels->sweep(run, pass, registers);
    return run->team ? imex_conclude_pass(&run->exchange->halo, pass, status) : status;
}

static imex_status solve(void *context, const imex_factors *factors, const imex_walls *walls,
                         imex_value *u) {
    (void)walls;
    imex_box_run *run = context;
    const int components = run->plan.components;
    imex_transform_right_side(run, factors->gamma, u);
    imex_solve_lines(run, factors->gamma, u, true);
    if (run->plan.axes > 1)
        run->kernels->transform(run, (imex_box_array){u, components, components, factors->gamma},
                                IMEX_TO_VALUES);
    return imex_defer(run->team, imex_take_status(run));
}

const imex_operations imex_box_operations = {fuses, make_pass, solve};

imex_status imex_update_box_walls(imex_box_run *run, double t) {
    const int64_t count = run->sizes.wall_values;
    if (!run->walls_move)
        return IMEX_OK;
    IMEX_TRY(imex_find_wall_values(run->box, &run->plan, t, run->report));
    if (run->backend->device)
        imex_box_copy(run, (imex_copy_task){run->placed_plan.wall_values, run->plan.wall_values,
                                            count, count, 1});
    return imex_take_status(run);
}

imex_status imex_check_box_gamma(const imex_box_run *run, double gamma) {
    if (gamma >= 0 && gamma * run->growth.rate < 0.999)
        return IMEX_OK;
    if (gamma < 0)
        return imex_fail(run->report, IMEX_SINGULAR,
                         "a box needs a scheme whose implicit diagonal is not negative");
    imex_fail(run->report, IMEX_SINGULAR,
              "M - gamma A, with gamma = %.6g, is not definite: walls apart, field %d's A makes "
              "some waves grow at a rate of %.4g",
              gamma, run->growth.field, run->growth.rate);
    if (run->growth.is_ill_posed)
        imex_append(
            run->report,
            ", the shortest among them, as in diffusion backwards; check the signs of its terms");
    else
        imex_append(run->report,
                    "; take a step less than %.3g times as long, or move that term into g",
                    0.999 / (gamma * run->growth.rate));
    return IMEX_SINGULAR;
}
