/* The time of a cb3c step with each kind of built-in matrix, on 2^22 values and one thread. A is a
 * fourth derivative with dt/dx^4 = 5, unless the row says otherwise, and there is no g. */
#include "cli/timing.h"

#include <stdio.h>

enum { VALUES = 1 << 22, BAND = 5 };

typedef struct {
    const char *name;
    int64_t width;
    imex_ends ends;
    bool varies;
    double dt;
} operator_case;

static const operator_case cases[] = {
    {"constant", 1, IMEX_WALLS, false, 5},
    {"constant, periodic", 1, IMEX_PERIODIC, false, 5},
    {"constant, dt/dx^4 = 1e8", 1, IMEX_WALLS, false, 1e8},
    {"constant, periodic, dt/dx^4 = 1e8", 1, IMEX_PERIODIC, false, 1e8},
    {"variable", 1, IMEX_WALLS, true, 5},
    {"variable, dt/dx^4 = 1e8", 1, IMEX_WALLS, true, 1e8},
    {"batch of 256-point lines, constant", VALUES / 256, IMEX_WALLS, false, 5},
    {"batch of 256-point lines, variable", VALUES / 256, IMEX_WALLS, true, 5},
};

int main(void) {
    const double stencil[BAND] = {-1, 4, -6, 4, -1};
    double *diagonals[BAND];
    for (int j = 0; j < BAND; j++) {
        diagonals[j] = filled_array(VALUES);
        for (int64_t i = 0; i < VALUES; i++)
            diagonals[j][i] = stencil[j] * (1 + 0.1 * (double)(i % 7));
    }
    double *u = filled_array(VALUES);
    const double *const rows[BAND] = {diagonals[0], diagonals[1], diagonals[2], diagonals[3],
                                      diagonals[4]};
    puts("Built-in matrices, in ns a value and step.");
    for (const operator_case *c = cases; c < cases + sizeof cases / sizeof *cases; c++) {
        const trial run = {.problem.n = VALUES, .rk = imex_create()};
        require(run.rk, imex_set_grid(run.rk, VALUES / c->width, c->width, c->ends));
        require(run.rk, c->varies
                            ? imex_set_variable_band(run.rk, IMEX_STIFF, 2, rows, IMEX_PER_VALUE)
                            : imex_set_band(run.rk, IMEX_STIFF, 2, stencil));
        require(run.rk, imex_set_threads(run.rk, 1));
        require(run.rk, imex_set_step(run.rk, c->dt));
        require(run.rk, imex_start(run.rk, 0, u));
        require(run.rk, imex_step(run.rk));
        double steps[TURNS];
        for (int turn = 0; turn < TURNS; turn++)
            steps[turn] = time_step(&run);
        const spread time = spread_of(steps);
        printf("%6.1f (%.1f to %.1f)  %s\n", time.median, time.least, time.most, c->name);
        imex_destroy(run.rk);
    }
    for (int j = 0; j < BAND; j++)
        imex_free(diagonals[j]);
    imex_free(u);
    return 0;
}
