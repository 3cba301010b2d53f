/* Solves nonlinear stages apart from their passes, for the routes that need that. */
#ifndef IMEXRK_HOST_ROUTES_ITERATION_H
#define IMEXRK_HOST_ROUTES_ITERATION_H

#include "host/registers/stepper.h"
#include "host/routes/jacobian.h"

typedef struct imex_newton {
    double *value, *f;  /* the registers IMEX_STAGE_VALUE and IMEX_STAGE_SLOPE */
    double *correction; /* only if the iteration is over the whole grid */
    bool holds_matrix, has_jacobian, has_factors;
    imex_jacobian matrix;
    double factored_gamma;
} imex_newton;

/* Sets the route's registers: three for an iteration over the whole grid, and otherwise `least`. */
imex_status imex_plan_newton(imex_stepper *stepper, int least);

/* Gives the stepper its imex_newton, with so many of the three registers. */
void imex_lay_out_newton(imex_stepper *stepper, int registers, imex_arena *host, imex_arena *grid);

/* out = f(t, u), and g too if that is implicit. */
imex_status imex_evaluate_implicit(imex_stepper *stepper, double t, const double *u, double *out);

/* Solves for the stage's value, which starts as the guess. A stage with a `point` needs
 * imex_linearise first. */
imex_status imex_solve_stage(imex_stepper *stepper, imex_stage_equation stage, imex_register rhs);
imex_status imex_linearise(imex_stepper *stepper, const imex_stage_equation *stage);

#endif
