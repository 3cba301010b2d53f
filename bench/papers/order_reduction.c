/* Order reduction: the error of each variable is modelled as C1 dt^n1 + C2 eps dt^n2.
 *
 * The two terms are told apart by their dependence on eps, not by a kink in a curve: a parabola
 * through the signed errors at three small eps gives C1 dt^n1 as its value at 0, and C2 dt^n2 as
 * its slope there. Each exponent then comes from two step sizes. */
#include "bench/papers/papers.h"

#include <string.h>

typedef struct {
    const char *scheme;
    int published[4][2]; /* n1, n2; additive, then implicit alone; differential, then algebraic */
} claim;

typedef struct {
    double intercept[2], slope[2];
} error_line;

/* eps must be far below dt times each diagonal entry, and cb3d has one of 0.0006. */
static error_line fit_errors(stiff_case chosen) {
    const double eps = strcmp(chosen.scheme, "cb3d") == 0 ? 1e-8 : 1e-5;
    double errors[3][2], exact[2];
    for (int k = 0; k < 3; k++) {
        chosen.eps = (k + 1) * eps;
        run_stiff(chosen, errors[k]);
        solve_closely(chosen.problem, chosen.eps, chosen.end, exact);
        for (int i = 0; i < 2; i++)
            errors[k][i] -= exact[i];
    }
    error_line line;
    for (int i = 0; i < 2; i++) {
        line.intercept[i] = 3 * errors[0][i] - 3 * errors[1][i] + errors[2][i];
        line.slope[i] = (4 * errors[1][i] - 2.5 * errors[0][i] - 1.5 * errors[2][i]) / eps;
    }
    return line;
}

/* A term that changes sign, or is lost in round-off, has no rate. */
static void print_rate(double coarse, double fine, double noise, int published) {
    if (coarse / fine > 0 && fabs(fine) > noise)
        printf(" %.1f | %d |", log2(coarse / fine), published);
    else
        printf(" ? | %d |", published);
}

static void print_rates(const stiff_problem *equation, const claim *claims) {
    const int algebraic = equation == &kaps_problem ? 0 : 1;
    puts("\n| Scheme | Form | Differential n1 | Paper | n2 | Paper | Algebraic n1 | Paper | n2 | "
         "Paper |\n"
         "|---|---|---|---|---|---|---|---|---|---|");
    for (; claims->scheme; claims++)
        for (int alone = 0; alone < 2; alone++) {
            printf("| %s | %s |", claims->scheme, alone ? "implicit" : "additive");
            stiff_case chosen = {equation,
                                 0,
                                 equation->default_end,
                                 claims->scheme,
                                 equation->default_end / 20,
                                 .all_implicit = alone};
            const error_line coarse = fit_errors(chosen);
            chosen.dt /= 2;
            const error_line fine = fit_errors(chosen);
            for (int k = 0, i = 1 - algebraic; k < 2; k++, i = 1 - i) {
                const int *published = claims->published[2 * alone + k];
                print_rate(coarse.intercept[i], fine.intercept[i], 1e-13, published[0]);
                print_rate(coarse.slope[i], fine.slope[i], 1e-8, published[1]);
            }
            putchar('\n');
        }
}

void reduce_cavaglieri_bewley(void) {
    static const claim table[] = {
        {"cnrkw3", {{2, 1}, {2, 1}, {2, 2}, {2, 2}}}, {"cb2", {{2, 2}, {2, 1}, {2, 2}, {2, 1}}},
        {"cb3a", {{3, 2}, {2, 1}, {3, 2}, {3, 1}}},   {"cb3b", {{3, 2}, {2, 1}, {3, 2}, {3, 1}}},
        {"cb3c", {{3, 2}, {2, 1}, {3, 2}, {3, 1}}},   {"cb3d", {{3, 2}, {2, 1}, {3, 2}, {3, 1}}},
        {"cb3e", {{3, 2}, {2, 1}, {3, 2}, {3, 1}}},   {"cb3f", {{3, 2}, {2, 1}, {3, 3}, {3, 2}}},
        {"cb4", {{4, 2}, {3, 1}, {4, 3}, {4, 2}}},    {NULL}};
    puts("Cavaglieri and Bewley's table 2: van der Pol");
    print_rates(&van_der_pol_problem, table);
}

void reduce_kennedy_carpenter(void) {
    static const claim table[] = {{"ars233", {{3, 2}, {2, 1}, {3, 2}, {2, 1}}},
                                  {"lirk3", {{3, 2}, {2, 1}, {3, 2}, {3, 1}}},
                                  {"ark3", {{3, 2}, {2, 1}, {3, 3}, {3, 2}}},
                                  {"lirk4", {{4, 2}, {2, 1}, {4, 2}, {4, 1}}},
                                  {"ark4", {{4, 2}, {3, 1}, {4, 3}, {4, 2}}},
                                  {"ark5", {{4, 2}, {3, 1}, {4, 3}, {4, 2}}},
                                  {NULL}};
    puts("\nKennedy and Carpenter's table 15: van der Pol");
    print_rates(&van_der_pol_problem, table);
    puts("\nKennedy and Carpenter's table 15: Kaps");
    print_rates(&kaps_problem, table);
}

/* Through van der Pol's boundary layer, as in their section 8.4. */
void compare_controllers(void) {
    static const char *const controllers[] = {"I", "PC", "PID2001"}, *const schemes[] = {
                                                                         "ark3", "ark4", "ark5"};
    stiff_case chosen = {&van_der_pol_problem, 1e-5, 1.5, "esdirk547", .tolerance = 1e-13};
    double exact[2], y[2];
    run_stiff(chosen, exact);
    puts("\nControllers: van der Pol to t = 1.5, eps = 1e-5, tolerance 1e-5\n\n"
         "| Scheme | Controller | Steps kept | Steps rejected | Final error "
         "|\n|---|---|---|---|---|");
    for (int s = 0; s < 3; s++)
        for (int c = 0; c < 3; c++) {
            const stiff_cost cost =
                run_stiff((stiff_case){chosen.problem, chosen.eps, chosen.end, schemes[s],
                                       .tolerance = 1e-5, .controller = controllers[c]},
                          y);
            printf("| %s | %s | %lld | %lld | %.0e |\n", schemes[s], controllers[c],
                   (long long)cost.steps, (long long)cost.rejected,
                   fmax(fabs(y[0] - exact[0]), fabs(y[1] - exact[1])));
        }
}
