/* Dirichlet, Neumann and Robin walls, for u_t = u_xx on [0, 1].
 *
 * All three are a u + b du/dn = c(t), with n pointing outwards. The points lie at the centres of
 * cells, so a wall is halfway between the nearest point u and a ghost point, where the condition
 * gives ghost = (c - (a/2 - b/dx) u) / (a/2 + b/dx). The part in u joins the diagonal of the wall's
 * row, and c(t) is the library's wall value. */
#include <imexrk/imexrk.h>
#include <math.h>
#include <stdio.h>

enum { N = 200 };
static const double dx = 1.0 / N;

typedef struct {
    const char *name;
    double a, b;
} condition;

static const condition conditions[] = {{"Dirichlet", 1, 0}, {"Neumann", 0, 1}, {"Robin", 2, 1}};

static int set_wall_rows(imex_integrator *rk, condition wall) {
    const double h = 1 / (dx * dx), scale = 1 / (wall.a / 2 + wall.b / dx);
    const double diagonal = -2 * h - h * scale * (wall.a / 2 - wall.b / dx);
    return imex_set_band_row(rk, IMEX_STIFF, 0, (double[]){h * scale, diagonal, h}) ||
           imex_set_band_row(rk, IMEX_STIFF, N - 1, (double[]){h, diagonal, h * scale});
}

/* c(t) at both walls, chosen so that the solution is exp(-t) cos(x). */
static int wall_values(double t, double *below, double *above, void *user) {
    const condition *wall = user;
    *below = exp(-t) * wall->a;
    *above = exp(-t) * (wall->a * cos(1) - wall->b * sin(1));
    return 0;
}

static double largest_error(condition wall) {
    const double diffusion[] = {1 / (dx * dx), -2 / (dx * dx), 1 / (dx * dx)};
    double u[N], error = 0;
    for (int i = 0; i < N; i++)
        u[i] = cos((i + 0.5) * dx);

    imex_integrator *rk = imex_create();
    const int failed = imex_set_grid(rk, N, 1, IMEX_WALLS) ||
                       imex_set_band(rk, IMEX_STIFF, 1, diffusion) || set_wall_rows(rk, wall) ||
                       imex_set_walls(rk, 1, wall_values, &wall) || imex_set_step(rk, 0.001) ||
                       imex_start(rk, 0, u) || imex_advance(rk, 1);
    if (failed)
        fprintf(stderr, "%s\n", imex_message(rk));
    imex_destroy(rk);
    for (int i = 0; i < N; i++)
        error = fmax(error, fabs(u[i] - exp(-1) * cos((i + 0.5) * dx)));
    return failed ? INFINITY : error;
}

int main(void) {
    int failed = 0;
    for (int k = 0; k < 3; k++) {
        const double error = largest_error(conditions[k]);
        printf("%s walls: the largest error is %.1e\n", conditions[k].name, error);
        failed |= !(error < dx * dx);
    }
    return failed;
}
