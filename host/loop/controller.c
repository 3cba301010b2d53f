/* The controllers of Kennedy and Carpenter's review (2016), under its names, and the PID of their
 * paper on additive schemes (2001), with its gains for a steady step. */
#include "host/loop/controller.h"

#include <math.h>
#include <stddef.h>

static const imex_controller controllers[] = {
    {"I", 1, 0, 0, 0, 0, 1, 0.95},
    {"H211", 1.0 / 4, -1.0 / 4, 0, -1.0 / 4, 0, 0, 0.95},
    {"H0211", 1.0 / 2, -1.0 / 2, 0, -1.0 / 2, 0, 0, 0.95},
    {"PC", 2, 1, 0, 1, 0, 0, 0.95},
    {"PID", 1.0 / 18, -1.0 / 9, 1.0 / 18, 0, 0, 0, 0.95},
    {"H312", 1.0 / 8, -1.0 / 4, 1.0 / 8, -3.0 / 8, -1.0 / 8, 0, 0.95},
    {"H0312", 1.0 / 4, -1.0 / 2, 1.0 / 4, -3.0 / 4, -1.0 / 4, 0, 0.95},
    {"PPID", 0.3, -0.05, -0.25, 1, 0, 0, 0.95},
    {"H321", 1.0 / 3, -1.0 / 18, -5.0 / 18, 5.0 / 6, 1.0 / 6, 0, 0.95},
    {"H0321", 5.0 / 4, -1.0 / 2, -3.0 / 4, 1.0 / 4, 3.0 / 4, 0, 0.95},
    {"H0330", 3, 3, 1, 2, -1, 0, 0.95},
    {"PID2001", 0.49, 0.34, 0.10, 0, 0, 0, 0.9},
};

static const double most_growth = 5, most_shrinkage = 0.1, least_error = 1e-10;

const imex_controller *imex_builtin_controller(int index) {
    return index >= 0 && (size_t)index < sizeof controllers / sizeof *controllers
               ? &controllers[index]
               : NULL;
}

void imex_remember(imex_history *history, double dt, double error) {
    *history = (imex_history){{dt, history->steps[0], history->steps[1]},
                              {fmax(error, least_error), history->errors[0], history->errors[1]},
                              history->count < 3 ? history->count + 1 : 3};
}

static int steps_needed(const imex_controller *c) {
    return c->gamma != 0 || c->b != 0 ? 3 : c->beta != 0 || c->a != 0 ? 2 : 1;
}

/* Until there is history enough, the first controller, which needs none, stands in. */
double imex_next_step(const imex_controller *controller, const imex_history *history,
                      int embedded_order) {
    const imex_controller *c =
        history->count >= steps_needed(controller) ? controller : controllers;
    const double *h = history->steps, *e = history->errors, k = embedded_order + c->order_offset;
    double factor = c->safety * pow(e[0], -c->alpha / k);
    if (steps_needed(c) > 1)
        factor *= pow(e[1], c->beta / k) * pow(h[0] / h[1], c->a);
    if (steps_needed(c) > 2)
        factor *= pow(e[2], -c->gamma / k) * pow(h[1] / h[2], c->b);
    return h[0] * fmin(most_growth, fmax(most_shrinkage, factor));
}

double imex_shorter_step(double dt, double error, int embedded_order) {
    return dt * (isfinite(error)
                     ? fmax(most_shrinkage, 0.9 * pow(error, -1.0 / (embedded_order + 1)))
                     : 0.25);
}
