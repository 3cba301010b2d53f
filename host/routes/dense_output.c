/* M u(theta) = M u(end) + sum of (theta^j - end^j) D[j], where `end` is 0 or 1 and the D are the
 * dense registers. */
#include "host/routes/dense_output.h"

#include "host/registers/factor_sets.h"
#include "host/registers/passes.h"
#include "host/routes/linear_passes.h"

static imex_status multiply_by_mass(imex_stepper *stepper, double t, const imex_value *u,
                                    imex_value *out) {
    enum { U = 1, OUT };
    imex_pass passes[2];
    double wall_times[2];
    imex_pass_list list = {0, passes, wall_times};
    imex_list_mass_product(stepper, t, U, OUT, &list);
    return imex_run_pass_list(stepper, &list,
                              (imex_value *[]){NULL, [U] = imex_only_read(u), [OUT] = out});
}

imex_status imex_evaluate_dense(imex_stepper *stepper, imex_interval step, bool from_saved,
                                double t, imex_value *out) {
    const imex_recipe *recipe = &stepper->recipe;
    const bool has_mass = imex_has_mass(&stepper->system);
    const double theta = (t - step.t) / (step.t_next - step.t);
    const imex_value *known = from_saved ? stepper->saved : stepper->registers[IMEX_X];
    if (has_mass)
        IMEX_TRY(multiply_by_mass(stepper, from_saved ? step.t : step.t_next, known, out));
    for (int j = 0; j < recipe->dense_terms; j++)
        IMEX_TRY(imex_add_register(stepper, out, j == 0 && !has_mass ? known : out,
                                   pow(theta, j + 1) - !from_saved,
                                   stepper->registers[recipe->dense + j]));
    if (has_mass) {
        IMEX_TRY(imex_update_walls(stepper, t));
        IMEX_TRY(imex_solve_linear(stepper, imex_factors_for(stepper, 0), t, out));
    }
    return imex_agree(stepper->team, IMEX_OK);
}
