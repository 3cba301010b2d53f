#include "host/routes/stage.h"

void imex_time_stage(const imex_stage *stage, imex_interval step, imex_pass *pass) {
    pass->f.t = imex_stage_time(step, stage->c_implicit);
    pass->g.t = imex_stage_time(step, stage->c_explicit);
    pass->step = step;
}

void imex_add_final_check(const imex_stepper *stepper, const imex_recipe *recipe,
                          imex_error_sums *sums, imex_pass *pass) {
    pass->ending.kind = recipe->error ? IMEX_THEN_MEASURE_ERROR : IMEX_THEN_CHECK_FINITE;
    if (recipe->error)
        pass->ending.check = (imex_error_check){{.base = recipe->error}, stepper->tolerance, sums};
}

void imex_add_assignments(const imex_recipe *recipe, const imex_stage *stage, bool is_difference,
                          imex_pass *pass) {
    const double dt = pass->step.dt, f_scale = is_difference ? 1 / stage->diagonal : dt;
    for (const imex_assignment *next = stage->assignments; next < stage->assignments + stage->count;
         next++) {
        const imex_assignment scaled = {next->target, next->base, f_scale * next->f_weight,
                                        dt * next->g_weight};
        if (pass->ending.kind == IMEX_THEN_MEASURE_ERROR && next->target == recipe->error)
            pass->ending.check.error = scaled;
        else
            pass->assignments[pass->assignment_count++] = scaled;
    }
}
