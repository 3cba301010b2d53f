/* The time of a cb3c step with each kind of built-in matrix, on 2^22 values and one thread. A is a
 * fourth derivative with dt/dx^4 = 5, unless the row says otherwise, and there is no g. */
#include "cli/timing.h"

#include <stdio.h>

enum { VALUES = 1 << 22, BAND = 5 };

static const double stencil[BAND] = {-1, 4, -6, 4, -1};

typedef enum { CONSTANT, PER_SLICE, PER_VALUE } coefficients;

typedef struct {
    const char *name;
    int64_t width;
    imex_ends ends;
    coefficients kind;
    double dt;
} operator_case;

static const operator_case cases[] = {
    {"constant", 1, IMEX_WALLS, CONSTANT, 5},
    {"constant, periodic", 1, IMEX_PERIODIC, CONSTANT, 5},
    {"constant, dt/dx^4 = 1e8", 1, IMEX_WALLS, CONSTANT, 1e8},
    {"constant, periodic, dt/dx^4 = 1e8", 1, IMEX_PERIODIC, CONSTANT, 1e8},
    {"variable", 1, IMEX_WALLS, PER_VALUE, 5},
    {"variable, dt/dx^4 = 1e8", 1, IMEX_WALLS, PER_VALUE, 1e8},
};

/* Each is timed with all three kinds of coefficients. */
static const int64_t batch_widths[] = {2, 3, 8, 32, 1024, VALUES / 256};

static spread time_case(const operator_case *c, const double *const *diagonals, double *u) {
    const trial run = {.problem.n = VALUES / c->width * c->width, .rk = imex_create()};
    require(run.rk, imex_set_grid(run.rk, VALUES / c->width, c->width, c->ends));
    require(run.rk,
            c->kind == CONSTANT
                ? imex_set_band(run.rk, IMEX_STIFF, 2, stencil)
                : imex_set_variable_band(run.rk, IMEX_STIFF, 2, diagonals,
                                         c->kind == PER_SLICE ? IMEX_PER_SLICE : IMEX_PER_VALUE));
    require(run.rk, imex_set_threads(run.rk, 1));
    require(run.rk, imex_set_step(run.rk, c->dt));
    require(run.rk, imex_start(run.rk, 0, u));
    require(run.rk, imex_step(run.rk));
    double steps[TURNS];
    for (int turn = 0; turn < TURNS; turn++)
        steps[turn] = time_step(&run);
    imex_destroy(run.rk);
    return spread_of(steps);
}

int main(void) {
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
        const spread time = time_case(c, rows, u);
        printf("%6.1f (%.1f to %.1f)  %s\n", time.median, time.least, time.most, c->name);
    }
    static const char *const kinds[] = {"constant", "variable per slice", "variable per value"};
    for (size_t k = 0; k < sizeof batch_widths / sizeof *batch_widths; k++)
        for (coefficients kind = CONSTANT; kind <= PER_VALUE; kind++) {
            const operator_case batch = {kinds[kind], batch_widths[k], IMEX_WALLS, kind, 5};
            const spread time = time_case(&batch, rows, u);
            printf("%6.1f (%.1f to %.1f)  batch of %lld lines, %s\n", time.median, time.least,
                   time.most, (long long)batch.width, batch.name);
        }
    for (int j = 0; j < BAND; j++)
        imex_free(diagonals[j]);
    imex_free(u);
    return 0;
}
