/* Step size controllers. */
#ifndef IMEXRK_HOST_LOOP_CONTROLLER_H
#define IMEXRK_HOST_LOOP_CONTROLLER_H

#include <stdint.h>

/* With h0 the step just taken, h1 and h2 those before it, e0, e1 and e2 their errors over the
 * tolerance, and k the embedded order plus `order_offset`, the next step is
 *
 *   safety h0 e0^(-alpha/k) e1^(beta/k) e2^(-gamma/k) (h0/h1)^a (h1/h2)^b. */
typedef struct {
    const char *name;
    double alpha, beta, gamma, a, b;
    int order_offset;
    double safety;
} imex_controller;

/* The last accepted steps, latest first. */
typedef struct {
    double steps[3], errors[3];
    int64_t count;
} imex_history;

/* Controller 0, 1, ..., then NULL. */
const imex_controller *imex_builtin_controller(int index);

void imex_remember(imex_history *history, double dt, double error);

/* The step to follow the latest in the history. */
double imex_next_step(const imex_controller *controller, const imex_history *history,
                      int embedded_order);

/* The step to try after one with this error, which is over 1 or NaN. */
double imex_shorter_step(double dt, double error, int embedded_order);

#endif
