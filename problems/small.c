/* The singular perturbation problems of the papers. Each starts on its slow manifold, and the terms
 * in 1 / eps are the implicit ones. */
#include "problems/stiff.h"

#include <math.h>
#include <string.h>

/* Defines a callback that returns these entries, as formulas in t, y and eps. */
#define CELL_FUNCTION(name, ...)                                                                   \
    static int name(const imex_block *block, void *user) {                                         \
        const double t = block->t, *y = block->u, eps = ((const stiff_model *)user)->eps;          \
        const double entries[] = {__VA_ARGS__};                                                    \
        (void)t, (void)y, (void)eps;                                                               \
        memcpy(block->out, entries, sizeof entries);                                               \
        return 0;                                                                                  \
    }

CELL_FUNCTION(kaps_f, (y[1] * y[1] - y[0]) / eps, 0)
CELL_FUNCTION(kaps_jacobian, -1 / eps, 2 * y[1] / eps, 0, 0)
CELL_FUNCTION(kaps_g, -2 * y[0], y[0] - y[1] * (1 + y[1]))

/* The solution is (exp(-2 t), exp(-t)) for any eps. */
static void kaps_start(const stiff_model *m, double *y) {
    (void)m;
    y[0] = y[1] = 1;
}

const stiff_problem kaps_problem = {"kaps",
                                    "y1' = (y2^2 - y1)/eps - 2 y1, y2' = y1 - y2 - y2^2",
                                    "y1,y2",
                                    2,
                                    .default_eps = 1e-6,
                                    .default_step = 0.01,
                                    .default_end = 1,
                                    kaps_f,
                                    kaps_jacobian,
                                    kaps_g,
                                    kaps_start};

CELL_FUNCTION(van_der_pol_f, 0, ((1 - y[0] * y[0]) * y[1] - y[0]) / eps)
CELL_FUNCTION(van_der_pol_jacobian, 0, 0, (-2 * y[0] * y[1] - 1) / eps, (1 - y[0] * y[0]) / eps)
CELL_FUNCTION(van_der_pol_g, y[1], 0)

/* The slow manifold's series, as Boscarino gives it, which serves only while eps is at most 1. */
static void van_der_pol_start(const stiff_model *m, double *y) {
    const double eps = fmin(m->eps, 1);
    y[0] = 2;
    y[1] = -2.0 / 3 + eps * (10.0 / 81 - eps * (292.0 / 2187 + eps * 1814 / 19683));
}

const stiff_problem van_der_pol_problem = {"vdp",
                                           "y1' = y2, y2' = ((1 - y1^2) y2 - y1)/eps",
                                           "y1,y2",
                                           2,
                                           .default_eps = 1e-6,
                                           .default_step = 0.01,
                                           .default_end = 0.5,
                                           van_der_pol_f,
                                           van_der_pol_jacobian,
                                           van_der_pol_g,
                                           van_der_pol_start};

CELL_FUNCTION(pareschi_russo_f, 0, (sin(y[0]) - y[1]) / eps)
CELL_FUNCTION(pareschi_russo_jacobian, 0, 0, cos(y[0]) / eps, -1 / eps)
CELL_FUNCTION(pareschi_russo_g, -y[1], y[0])

static void pareschi_russo_start(const stiff_model *m, double *y) {
    y[0] = M_PI / 2;
    y[1] = 1 + m->eps * M_PI / 2;
}

const stiff_problem pareschi_russo_problem = {"pareschi-russo",
                                              "y1' = -y2, y2' = y1 + (sin y1 - y2)/eps",
                                              "y1,y2",
                                              2,
                                              .default_eps = 1e-6,
                                              .default_step = 0.05,
                                              .default_end = 5,
                                              pareschi_russo_f,
                                              pareschi_russo_jacobian,
                                              pareschi_russo_g,
                                              pareschi_russo_start};

CELL_FUNCTION(prothero_robinson_f, (cos(t) - y[0]) / eps)
CELL_FUNCTION(prothero_robinson_jacobian, -1 / eps)
CELL_FUNCTION(prothero_robinson_g, -sin(t))

/* The solution is cos t for any eps. */
static void prothero_robinson_start(const stiff_model *m, double *y) {
    (void)m;
    y[0] = 1;
}

const stiff_problem prothero_robinson_problem = {"prothero-robinson",
                                                 "y' = (cos t - y)/eps - sin t",
                                                 "y",
                                                 1,
                                                 .default_eps = 1e-6,
                                                 .default_step = 0.01,
                                                 .default_end = 1,
                                                 prothero_robinson_f,
                                                 prothero_robinson_jacobian,
                                                 prothero_robinson_g,
                                                 prothero_robinson_start};
