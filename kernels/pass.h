/* One pass over the grid, as data. At each point it finds the stage value Y, then the slopes f and
 * g of Y, then makes its assignments, and then its ending. Each of those has one kind, which says
 * what else of it is read; zeros mean the first kind.
 *
 * Registers are named by number, so the same pass can be made on the whole grid, or on the copies
 * of one tile. */
#ifndef IMEXRK_KERNELS_PASS_H
#define IMEXRK_KERNELS_PASS_H

#include "kernels/factors.h"
#include "kernels/newton.h"

/* Y = R + gamma f(Y), solved cell by cell. Only the CPU has it. */
typedef struct {
    imex_stage_equation equation;
    imex_newton_work *work; /* gains that of the slowest cell */
} imex_cell_stage;

typedef enum {
    IMEX_Y_IS_SOURCE,
    IMEX_Y_BY_FUSED_SOLVE, /* Y = (M - gamma A)^-1 R, where R is the source */
    IMEX_Y_BY_SOLVE_ALONE, /* Y replaces R in the source, and the pass does nothing else */
    IMEX_Y_BY_CELLS
} imex_stage_kind;

typedef struct {
    imex_stage_kind kind;
    imex_register source;
    imex_register copy; /* receives Y, if there is one */
    union {
        const imex_factors *factors;
        imex_cell_stage cells;
    };
    bool is_begun; /* the pass before ended with IMEX_THEN_BEGIN_SOLVE */
} imex_stage_value;

typedef enum {
    IMEX_SLOPE_IS_ZERO,
    IMEX_SLOPE_OF_TERM, /* for a term on the whole array, the pass does nothing else */
    IMEX_SLOPE_IS_STORED,
    IMEX_SLOPE_IS_RECOVERED /* f = Y - R, which is gamma A Y when M = I */
} imex_slope_kind;

typedef struct {
    imex_slope_kind kind;
    double t;
    union {
        const imex_term *term;
        imex_register stored;
    };
} imex_slope;

/* An assignment that is measured against x, as the pass leaves it, instead of being made. */
typedef struct {
    imex_assignment error;
    imex_tolerance tolerance;
    imex_error_sums *sums; /* receives the result */
} imex_error_check;

/* A stage of a low-storage semi-implicit scheme, with u in x and k in y. Stage 1 has no old k.
 *
 *   Z = u + c_bar k,     R = Z + c (inside k + dt g),
 *   k <- outside k + (Y - Z) / c,     u <- u + b k */
typedef struct {
    double dt, inside, outside, b, c, c_bar;
    bool is_first;
} imex_sirk_weights;

typedef struct {
    imex_sirk_weights weights;
    imex_cell_stage cells;
} imex_sirk_stage;

typedef enum {
    IMEX_THEN_NOTHING,
    IMEX_THEN_SOLVE_DIAGONAL, /* solves in the first assignment's target, for the next stage */
    IMEX_THEN_BEGIN_SOLVE,    /* transforms that target's slices, on a box */
    IMEX_THEN_CHECK_FINITE,   /* checks that x is finite */
    IMEX_THEN_MEASURE_ERROR,
    IMEX_THEN_SIRK_STAGE /* only in a pass with no assignments */
} imex_ending_kind;

typedef struct {
    imex_ending_kind kind;
    union {
        const imex_factors *factors;
        imex_error_check check;
        imex_sirk_stage sirk;
    };
} imex_ending;

typedef struct {
    imex_stage_value value;
    imex_slope f, g;
    imex_ending ending;
    imex_walls walls;
    imex_interval step; /* named in the message if x is not finite */
    int assignment_count;
    imex_assignment
        assignments[IMEX_MAX_UPDATES]; /* at the end, so that they need not be cleared */
} imex_pass;

/* Each of these five gives a member if its kind has it, and otherwise NULL or no register. */
static inline const imex_factors *imex_pass_factors(const imex_pass *pass) {
    const imex_stage_kind kind = pass->value.kind;
    return kind == IMEX_Y_BY_FUSED_SOLVE || kind == IMEX_Y_BY_SOLVE_ALONE ? pass->value.factors
                                                                          : NULL;
}

static inline const imex_cell_stage *imex_pass_cells(const imex_pass *pass) {
    return pass->value.kind == IMEX_Y_BY_CELLS         ? &pass->value.cells
           : pass->ending.kind == IMEX_THEN_SIRK_STAGE ? &pass->ending.sirk.cells
                                                       : NULL;
}

static inline imex_error_sums *imex_pass_sums(const imex_pass *pass) {
    return pass->ending.kind == IMEX_THEN_MEASURE_ERROR ? pass->ending.check.sums : NULL;
}

static inline const imex_term *imex_slope_term(const imex_slope *slope) {
    return slope->kind == IMEX_SLOPE_OF_TERM ? slope->term : NULL;
}

static inline imex_register imex_slope_register(const imex_slope *slope) {
    return slope->kind == IMEX_SLOPE_IS_STORED ? slope->stored : (imex_register)IMEX_NO_REGISTER;
}

static inline int imex_slope_halo(const imex_slope *slope) {
    return slope->kind == IMEX_SLOPE_OF_TERM ? slope->term->halo : 0;
}

static inline int imex_pass_halo(const imex_pass *pass) {
    return (int)imex_max(imex_slope_halo(&pass->f), imex_slope_halo(&pass->g));
}

static inline bool imex_pass_reads_neighbours(const imex_pass *pass) {
    return imex_pass_factors(pass) || imex_pass_halo(pass) > 0;
}

/* Two numbers may stand for one array. */
static inline bool imex_pass_overwrites_source(const imex_pass *pass,
                                               imex_value *const *registers) {
    const imex_value *source = registers[pass->value.source];
    for (int k = 0; k < pass->assignment_count; k++)
        if (registers[pass->assignments[k].target] == source)
            return true;
    return registers[pass->value.copy] == source || pass->ending.kind == IMEX_THEN_SIRK_STAGE;
}

static inline imex_status imex_not_finite(imex_report *report, imex_interval step) {
    return imex_fail(report, IMEX_NOT_FINITE,
                     "the solution is not finite after step %lld, from t = %.15g to %.15g; try a "
                     "smaller step than %g",
                     (long long)step.number, step.t, step.t_next, step.dt);
}

#endif
