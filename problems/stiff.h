/* The problems whose stiff term is nonlinear and pointwise: u' = f(u) + g(t, u), where f grows as
 * 1 / eps. A small one is a single cell. To add one, fill in a stiff_problem and list it in
 * stiff.c. */
#ifndef IMEXRK_PROBLEMS_STIFF_H
#define IMEXRK_PROBLEMS_STIFF_H

#include "problems/state.h"

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Set the members above `state`, and zero the rest. It is the callbacks' user pointer. */
typedef struct {
    const struct stiff_problem *problem;
    double eps;
    int64_t cells;
    double dx; /* cell i lies at (i + 1) dx */
    bool estimates_jacobian;

    problem_state state;
} stiff_model;

typedef struct stiff_problem {
    const char *name, *equation;
    const char *components; /* the components' names, between commas */
    int species;
    double default_eps, default_step, default_end;
    imex_block_fn *f, *jacobian, *g;
    void (*start)(const stiff_model *m, double *u);
    imex_walls_fn *walls; /* only on a grid, where g has a halo of 1 */
} stiff_problem;

extern const stiff_problem kaps_problem, van_der_pol_problem, pareschi_russo_problem,
    prothero_robinson_problem, reacting_problem;

#define REACTING_SPEED 1.0
#define REACTING_SPACING 0.5 /* the default dx */

/* Problem 0, 1, ..., then NULL. */
const stiff_problem *stiff_problem_at(int index);

imex_status stiff_describe(stiff_model *m, imex_integrator *rk);

#ifdef __cplusplus
}
#endif

#endif
