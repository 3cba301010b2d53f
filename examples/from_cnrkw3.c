/* Moving an existing CN/RKW3 code over to cb3c. Its three routines stay as they are; three short
 * callbacks replace its time loop. The equation is Burgers', u_t = -u u_x + nu u_xx, between walls.
 */
#include <imexrk/imexrk.h>
#include <math.h>
#include <stdio.h>

enum { N = 199 };
static const double nu = 0.05, dx = 1.0 / (N + 1), t_end = 0.4, pi = 3.14159265358979323846;

/* The existing code. */

static double at(const double *u, int i) {
    return i >= 0 && i < N ? u[i] : 0;
}

static void advect(const double *u, double *out) {
    for (int i = 0; i < N; i++)
        out[i] = -u[i] * (at(u, i + 1) - at(u, i - 1)) / (2 * dx);
}

static void add_diffusion(double weight, const double *u, double *out) {
    for (int i = 0; i < N; i++)
        out[i] += weight * nu * (at(u, i - 1) - 2 * u[i] + at(u, i + 1)) / (dx * dx);
}

/* u = (I - gamma nu D2)^-1 u */
static void thomas(double gamma, double *u) {
    const double off = -gamma * nu / (dx * dx);
    double upper[N];
    for (int i = 0; i < N; i++) {
        const double pivot = 1 - 2 * off - off * at(upper, i - 1);
        upper[i] = off / pivot;
        u[i] = (u[i] - off * at(u, i - 1)) / pivot;
    }
    for (int i = N - 2; i >= 0; i--)
        u[i] -= upper[i] * u[i + 1];
}

static void old_time_loop(int steps, double *u) {
    static const double now[] = {8.0 / 15, 5.0 / 12, 3.0 / 4},
                        before[] = {0, -17.0 / 60, -5.0 / 12};
    double g[N], old_g[N] = {0}, change[N];
    for (int substep = 0; substep < 3 * steps; substep++) {
        const double a = now[substep % 3] * t_end / steps, b = before[substep % 3] * t_end / steps;
        advect(u, g);
        for (int i = 0; i < N; i++) {
            change[i] = a * g[i] + b * old_g[i];
            old_g[i] = g[i];
        }
        add_diffusion((a + b) / 2, u, change);
        for (int i = 0; i < N; i++)
            u[i] += change[i];
        thomas((a + b) / 2, u);
    }
}

/* What replaces that loop. */

static int explicit_term(double t, const double *u, double *out, void *user) {
    (void)t, (void)user;
    advect(u, out);
    return 0;
}

static int stiff_term(double t, double alpha, const double *u, double *out, void *user) {
    (void)t, (void)user;
    add_diffusion(alpha, u, out);
    return 0;
}

static int solver(double t, double gamma, double *u, void *user) {
    (void)t, (void)user;
    thomas(gamma, u);
    return 0;
}

static int new_time_loop(const char *scheme, int steps, double *u) {
    imex_integrator *rk = imex_create();
    const int failed = imex_set_grid(rk, N, 1, IMEX_WALLS) || imex_set_scheme(rk, scheme) ||
                       imex_set_explicit_array(rk, explicit_term, NULL) ||
                       imex_set_matrix_array(rk, IMEX_STIFF, stiff_term, NULL) ||
                       imex_set_solver(rk, solver, NULL) || imex_set_step(rk, t_end / steps) ||
                       imex_start(rk, 0, u) || imex_advance(rk, t_end);
    if (failed)
        fprintf(stderr, "%s\n", imex_message(rk));
    imex_destroy(rk);
    return failed;
}

static double distance(const double *a, const double *b) {
    double largest = 0;
    for (int i = 0; i < N; i++)
        largest = fmax(largest, fabs(a[i] - b[i]));
    return largest;
}

/* First ask for the old scheme, to prove the callbacks. Then change its name. */
int main(void) {
    double old[N], same[N], better[N], converged[N];
    for (int i = 0; i < N; i++)
        old[i] = same[i] = better[i] = converged[i] = sin(pi * (i + 1) * dx);
    old_time_loop(200, old);
    old_time_loop(20000, converged);
    if (new_time_loop("cnrkw3", 200, same) || new_time_loop("cb3c", 200, better))
        return 1;
    printf("cnrkw3 differs from the old loop by %.1e\n", distance(same, old));
    printf("the old loop's error is %.1e, and cb3c's %.1e\n", distance(old, converged),
           distance(better, converged));
    return !(distance(same, old) < 1e-13 &&
             distance(better, converged) < distance(old, converged) / 3);
}
