/* Yoh and Zhong's claims. Their paper has no test problem, so orders are measured on a scalar
 * equation and on Kaps's system, and stability by single steps of u' = z u. */
#include "bench/papers/papers.h"

/* u' = -u^2 + u, split after the first term. */
static int square(const imex_block *block, void *user) {
    (void)user;
    block->out[0] = -block->u[0] * block->u[0];
    return 0;
}

static int square_slope(const imex_block *block, void *user) {
    (void)user;
    block->out[0] = -2 * block->u[0];
    return 0;
}

static int identity(const imex_block *block, void *user) {
    (void)user;
    block->out[0] = block->u[0];
    return 0;
}

static void start_at_two(const stiff_model *m, double *u) {
    (void)m;
    u[0] = 2;
}

static double order_on(const stiff_problem *equation, const char *scheme) {
    double exact[2] = {0}, y[2] = {0}, errors[2];
    solve_closely(equation, 1, 1, exact);
    for (int k = 0; k < 2; k++) {
        run_stiff((stiff_case){equation, 1, 1, scheme, 1.0 / (200 << k)}, y);
        errors[k] = hypot(y[0] - exact[0], y[1] - exact[1]);
    }
    return log2(errors[0] / errors[1]);
}

static double amplification(const char *scheme, double real, double imaginary) {
    const double z[] = {real, imaginary};
    double u[] = {1, 0};
    imex_integrator *rk = imex_create();
    if (imex_set_grid(rk, 2, 1, IMEX_WALLS) || imex_set_diagonal(rk, IMEX_STIFF, IMEX_COMPLEX, z) ||
        imex_set_scheme(rk, scheme) || imex_set_step(rk, 1) || imex_start(rk, 0, u) ||
        imex_step(rk))
        require_model(imex_message(rk));
    imex_destroy(rk);
    return imaginary == 0 ? u[0] : hypot(u[0], u[1]);
}

/* Infinite if it is stable out to -1e8. */
static double real_limit(const char *scheme) {
    double stable = 1, unstable = 1e8;
    if (fabs(amplification(scheme, -unstable, 0)) <= 1)
        return INFINITY;
    for (int halvings = 0; halvings < 40; halvings++) {
        const double middle = sqrt(stable * unstable);
        *(fabs(amplification(scheme, -middle, 0)) <= 1 ? &stable : &unstable) = middle;
    }
    return stable;
}

void check_sirk(void) {
    static const stiff_problem logistic = {
        .species = 1, .f = square, .jacobian = square_slope, .g = identity, .start = start_at_two};
    static const char *const claims[][2] = {
        {"sirk3a", "3 if autonomous; L-stable"}, {"sirk3b", "3 if autonomous; L-stable"},
        {"sirk3c", "3 if autonomous; L-stable"}, {"sirk4a", "3; L-stable"},
        {"sirk4c", "3; not L-stable"},           {"lssirk4a", "3; L-stable"},
        {"lssirk4c", "3; not L-stable"}};
    puts("\nYoh and Zhong\n\n| Scheme | Published | Order: scalar | system | with t | R(-1e8) | "
         "Real limit | Largest R(iy) |\n|---|---|---|---|---|---|---|---|");
    for (size_t k = 0; k < sizeof claims / sizeof *claims; k++) {
        const char *scheme = claims[k][0];
        double peak = 0;
        for (int step = -300; step <= 600; step++)
            peak = fmax(peak, amplification(scheme, 0, pow(10, 0.01 * step)));
        printf("| %s | %s | %.2f | %.2f | %.2f | %.4f | %.4g | %.5f |\n", scheme, claims[k][1],
               order_on(&logistic, scheme), order_on(&kaps_problem, scheme),
               order_on(&prothero_robinson_problem, scheme), amplification(scheme, -1e8, 0),
               real_limit(scheme), peak);
    }
}
