/* Fills in the pass for a stage of a recipe. */
#ifndef IMEXRK_HOST_ROUTES_STAGE_H
#define IMEXRK_HOST_ROUTES_STAGE_H

#include "host/registers/stepper.h"

/* At abscissa c. The end of a step is exactly its t_next. */
static inline double imex_stage_time(imex_interval step, double c) {
    return c == 1 ? step.t_next : step.t + c * step.dt;
}

/* Gives a cleared pass the stage's times. */
void imex_time_stage(const imex_stage *stage, imex_interval step, imex_pass *pass);

/* Has the pass look at the step's result: measure its error, or else check that it is finite. */
void imex_add_final_check(const imex_stepper *stepper, const imex_recipe *recipe,
                          imex_error_sums *sums, imex_pass *pass);

/* After any final check. The pass's f is the stiff term; or if it `is_difference`, Y - R. */
void imex_add_assignments(const imex_recipe *recipe, const imex_stage *stage, bool is_difference,
                          imex_pass *pass);

#endif
