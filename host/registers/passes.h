/* Runs single passes: on the back end, or through callbacks on whole arrays. */
#ifndef IMEXRK_HOST_REGISTERS_PASSES_H
#define IMEXRK_HOST_REGISTERS_PASSES_H

#include "host/registers/stepper.h"
#include "kernels/traps.h"

/* Returns the failure of a callback on whole arrays. It may communicate, so all ranks call it or
 * none. */
#define IMEX_TRY_CALLBACK(stepper, name, t, call)                                                  \
    do {                                                                                           \
        int callback_result;                                                                       \
        IMEX_TRY(imex_agree((stepper)->team, IMEX_OK));                                            \
        IMEX_WITH_TRAPS(callback_result = (call));                                                 \
        IMEX_TRY(imex_agree((stepper)->team,                                                       \
                            imex_callback_status((stepper)->report, callback_result, name, t)));   \
    } while (0)

imex_status imex_update_walls(imex_stepper *stepper, double t);

/* Adds the pass's solves and evaluations of g to the counters, as imex_run_pass does. */
void imex_count_work(imex_stepper *stepper, const imex_pass *pass);

/* A solve alone is at the time of f. A g on the whole array goes into the first assignment's
 * target, and a matrix on the whole array is added to each target with its weight of f. */
imex_status imex_run_pass(imex_stepper *stepper, const imex_pass *pass,
                          imex_value *const *registers);

/* Has a pass take g of its source, if there is a g. One on the whole array is evaluated now, into
 * `room`. */
imex_status imex_take_g(imex_stepper *stepper, imex_register room, imex_value *const *registers,
                        imex_pass *pass);

/* u = (M - gamma A)^-1 u */
imex_status imex_solve_linear(imex_stepper *stepper, const imex_factors *factors, double t,
                              imex_value *u);

imex_status imex_copy_register(const imex_stepper *stepper, imex_value *to, const imex_value *from);

/* out = base + weight term, where a NULL base is zero, and a term of weight 0 is not read. */
imex_status imex_add_register(const imex_stepper *stepper, imex_value *out, const imex_value *base,
                              double weight, const imex_value *term);

/* Measures the state as if it were its own error. */
imex_status imex_measure_own_size(const imex_stepper *stepper, imex_error_sums *sums);

#endif
