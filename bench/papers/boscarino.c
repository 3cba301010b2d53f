/* Boscarino's tables 2 and 3. */
#include "bench/papers/papers.h"
#include "problems/weno.h"

static double error_of_z(const char *scheme, double eps, double dt) {
    double exact[2], y[2];
    solve_closely(&pareschi_russo_problem, eps, 5, exact);
    run_stiff((stiff_case){&pareschi_russo_problem, eps, 5, scheme, dt}, y);
    return fabs(y[1] - exact[1]);
}

void check_pareschi_russo(void) {
    static const struct {
        const char *scheme;
        double published[7];
    } rows[] = {{"ars343", {3.00, 2.84, 3.23, 2.31, 2.12, 2.10, 2.10}},
                {"ark3", {3.05, 2.95, 2.45, 2.12, 2.02, 2.01, 2.01}},
                {"bhr553a", {2.98, 2.93, 2.78, 3.15, 3.53, 3.38, 3.37}}};
    puts(
        "\nBoscarino's table 2: the algebraic variable's rate\n\n"
        "| eps | ars343 | Paper | ark3 | Paper | bhr553a | Paper |\n|---|---|---|---|---|---|---|");
    for (int digits = 0; digits <= 6; digits++) {
        const double eps = pow(10, -digits);
        printf("| %g |", eps);
        for (int k = 0; k < 3; k++)
            printf(" %.2f | %.2f |",
                   log2(error_of_z(rows[k].scheme, eps, 0.05) /
                        error_of_z(rows[k].scheme, eps, 0.025)),
                   rows[k].published[digits]);
        putchar('\n');
    }
}

static const double viscosity = 10, end = 0.02;

/* Cole's solution from sin(pi x): u = -2 nu phi_x / phi, where phi obeys the heat equation from
 * exp(cos(pi x) / (2 pi nu)), whose cosine series has modified Bessel functions for coefficients.
 */
static double cole(double x) {
    double phi = 0, slope = 0;
    for (int n = 0; n < 10; n++) {
        double bessel = 0;
        for (int m = 0; m < 10; m++)
            bessel +=
                pow(1 / (4 * M_PI * viscosity), 2 * m + n) / (tgamma(m + 1) * tgamma(m + n + 1));
        const double size = (n ? 2 : 1) * bessel * exp(-viscosity * n * n * M_PI * M_PI * end);
        phi += size * cos(n * M_PI * x);
        slope -= size * n * M_PI * sin(n * M_PI * x);
    }
    return -2 * viscosity * slope / phi;
}

static int advection(const imex_block *block, void *user) {
    const int64_t intervals = *(const int64_t *)user;
    for (int64_t i = 0; i < block->count; i++)
        block->out[i] =
            weno_advection((double)intervals, intervals - 1, block->first + i, block->u + i);
    return 0;
}

/* The run has as many intervals as steps, and fourth-order diffusion of the odd continuation. */
static double burgers_error(const char *scheme, int64_t intervals) {
    const int64_t n = intervals - 1;
    const double dx = 1 / (double)intervals, w = viscosity / (12 * dx * dx);
    const double stencil[] = {-w, 16 * w, -30 * w, 16 * w, -w},
                 at_wall[] = {-w, 16 * w, -29 * w, 16 * w, -w};
    double *u = filled_array(n), squares = 0;
    for (int64_t i = 0; i < n; i++)
        u[i] = sin(M_PI * dx * (double)(i + 1));
    imex_integrator *rk = imex_create();
    if (imex_set_grid(rk, n, 1, IMEX_WALLS) || imex_set_band(rk, IMEX_STIFF, 2, stencil) ||
        imex_set_band_row(rk, IMEX_STIFF, 0, at_wall) ||
        imex_set_band_row(rk, IMEX_STIFF, n - 1, at_wall) ||
        imex_set_explicit_blocks(rk, WENO_HALO, advection, &intervals) ||
        imex_set_scheme(rk, scheme) || imex_set_step(rk, end * dx) || imex_start(rk, 0, u) ||
        imex_advance(rk, end))
        require_model(imex_message(rk));
    for (int64_t i = 0; i < n; i++)
        squares += dx * pow(u[i] - cole(dx * (double)(i + 1)), 2);
    imex_destroy(rk);
    imex_free(u);
    return sqrt(squares);
}

void check_burgers(void) {
    static const char *const schemes[] = {"ars343", "ark3", "bhr553b"};
    static const char *const published[][3] = {{"1.6e-1 |", "1.6e-1 |", "1.1e-1 |"},
                                               {"3.2e-2 | 2.34", "3.2e-2 | 2.36", "1.6e-2 | 2.79"},
                                               {"6.7e-3 | 2.25", "6.7e-3 | 2.58", "2.3e-3 | 2.81"},
                                               {"1.3e-3 | 2.30", "1.3e-3 | 2.30", "2.9e-4 | 3.01"},
                                               {"2.6e-4 | 2.34", "2.6e-4 | 2.34", "3.2e-5 | 3.16"}};
    puts("\nBoscarino's table 3: Burgers\n\n| Scheme | N | L2 error | Rate | Paper's error | "
         "Paper's rate |\n"
         "|---|---|---|---|---|---|");
    for (int k = 0; k < 3; k++) {
        double before = 0;
        for (int row = 0; row < 5; row++) {
            const double error = burgers_error(schemes[k], 48 << row);
            printf("| %s | %d | %.1e |", schemes[k], 48 << row, error);
            if (row > 0)
                printf(" %.2f", log2(before / error));
            printf(" | %s |\n", published[row][k]);
            before = error;
        }
    }
}
