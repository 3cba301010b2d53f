/* Two fields in a slab that is periodic along y, and whose points crowd to the walls at x = 0 and
 * 1:
 *
 *     T_t = div((1 + x) grad T) + s,    T = sin(y - t) at x = 0,    dT/dn + 2 T given at x = 1;
 *     c_t = lap c + T_y + r,            dc/dn = 0.
 *
 * The sources s and r make T = (1 + x) sin(y - t), and c = cos(pi x). */
#include <imexrk/box.h>
#include <math.h>
#include <stdio.h>

enum { NX = 48, NY = 64, FIELDS = 2, T = 0, C = 1 };
static const double pi = 3.14159265358979323846;

static double conductivity(double x, void *user) {
    (void)user;
    return 1 + x;
}

static int wall_values(double t, const double x[3], double values[4], void *user) {
    (void)user;
    values[0] = (x[0] == 0 ? 1 : 5) * sin(x[1] - t);
    return 0;
}

static int sources(const imex_box_block *block, void *user) {
    (void)user;
    const double x = block->x[0][0], *y = block->x[1], *heat = block->u[T];
    const int64_t north = block->stride[1];
    for (int64_t j = 0; j < block->count; j++) {
        const double slope = (heat[j + north] - heat[j - north]) / (y[j + 1] - y[j - 1]);
        const double wave = sin(y[j] - block->t), exact_slope = (1 + x) * cos(y[j] - block->t);
        block->out[T][j] = ((1 + x) * (1 + x) - 1) * wave - exact_slope;
        block->out[C][j] = slope - exact_slope + pi * pi * cos(pi * x);
    }
    return 0;
}

static int describe(imex_integrator *rk) {
    const imex_axis axes[] = {{NX, 0, 1, IMEX_WALLS, .stretch = 1}, {NY, 0, 2 * pi, IMEX_PERIODIC}};
    const imex_box_term conduction = {1, .laplacians = 1, .diffusivity = conductivity};
    const imex_box_wall heated = {IMEX_DIRICHLET, .values = wall_values},
                        cooled = {IMEX_ROBIN, .robin = 2, .values = wall_values};
    return imex_set_box(rk, 2, axes, FIELDS, NULL) ||
           imex_add_box_term(rk, T, IMEX_STIFF, &conduction) ||
           imex_add_box_term(rk, C, IMEX_STIFF, &(imex_box_term){1, .laplacians = 1}) ||
           imex_set_box_wall(rk, T, 0, 0, &heated) || imex_set_box_wall(rk, T, 0, 1, &cooled) ||
           imex_set_box_wall(rk, C, 0, IMEX_ALL, &(imex_box_wall){IMEX_NEUMANN}) ||
           imex_set_box_explicit(rk, 1, sources, NULL);
}

static double exact(const imex_integrator *rk, int i, int j, int field) {
    const double x = imex_box_coordinate(rk, 0, i), y = imex_box_coordinate(rk, 1, j);
    return field == T ? (1 + x) * sin(y - imex_time(rk)) : cos(pi * x);
}

int main(void) {
    static double u[NX][NY][FIELDS];
    imex_integrator *rk = imex_create();
    double error = 0;
    int failed =
        describe(rk) || imex_set_tolerances(rk, 1e-5, 1e-5) || imex_start(rk, 0, &u[0][0][0]);
    for (int i = 0; i < NX; i++)
        for (int j = 0; j < NY; j++)
            for (int field = 0; field < FIELDS; field++)
                u[i][j][field] = exact(rk, i, j, field);
    if (failed || imex_advance(rk, 1))
        failed = fprintf(stderr, "%s\n", imex_message(rk));
    for (int i = 0; i < NX; i++)
        for (int j = 0; j < NY; j++)
            error = fmax(error, fmax(fabs(u[i][j][T] - exact(rk, i, j, T)),
                                     fabs(u[i][j][C] - exact(rk, i, j, C))));
    printf("error %.1e after %d steps\n", error, (int)imex_count(rk, IMEX_STEPS));
    imex_destroy(rk);
    return failed || !(error < 3e-3);
}
