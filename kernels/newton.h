/* A nonlinear stage, Y = R + gamma f(t, Y), and when its modified Newton iteration should stop or
 * renew its Jacobian. The rules serve one cell as they do a whole grid.
 *
 * Each value is judged in its own units, so that no result depends on the size of another. A value
 * near zero may still be the difference of large terms, and is then only as exact as they are. So
 * its size is |Y[i]| plus what its own equation could make of it:
 *
 *   inflow[i] = (|R[i]| + gamma sum over k != i of |J[i][k] Y[k]|) / (1 + gamma |J[i][i]|). */
#ifndef IMEXRK_KERNELS_NEWTON_H
#define IMEXRK_KERNELS_NEWTON_H

#include "kernels/arena.h"
#include "kernels/report.h"

#include <imexrk/detail/formulas.h>

typedef struct {
    double t, gamma;
    imex_tolerance tolerance; /* the step's tolerance; zeros iterate to round-off */
    imex_register guess;      /* the iteration starts at R + guess_weight (guess - R) */
    double guess_weight;
    /* A linearly implicit stage makes one correction, with the Jacobian at `point` or else the
     * guess. */
    bool is_linearised;
    imex_register point;
    double point_time;
} imex_stage_equation;

typedef struct {
    int64_t iterations, jacobians;
    bool was_noisy; /* imex_is_hidden_noise ended some stage above IMEX_DOUBTFUL_NOISE */
} imex_newton_work;

static inline imex_newton_work imex_most_work(imex_newton_work a, imex_newton_work b) {
    const imex_newton_work most = {imex_max(a.iterations, b.iterations),
                                   imex_max(a.jacobians, b.jacobians), a.was_noisy || b.was_noisy};
    return most;
}

IMEX_FORMULA bool imex_seeks_round_off(const imex_stage_equation *stage) {
    return stage->tolerance.relative == 0 && stage->tolerance.absolute == 0;
}

/* A step that can shrink gives up early. */
IMEX_FORMULA int imex_most_iterations(const imex_stage_equation *stage) {
    return stage->is_linearised ? 1 : imex_seeks_round_off(stage) ? 60 : 12;
}

/* Keeps a NaN in either. */
IMEX_FORMULA double imex_larger(double a, double b) {
    return a > b || a != a ? a : b;
}

/* The rules are macros, so that they serve vectors too.
 *
 * The error that may be left in a value: a hundredth of the step's tolerance, as the weights
 * multiply it by up to b / gamma, and nearly round-off. A correction is `scaled` as its largest
 * entry over that goal, and `plain` as its largest over the value's size. `last` is the scaled one
 * before, or 0. */
#define IMEX_GOAL(relative, absolute, value, inflow)                                               \
    (0.01 * (absolute) + (0.01 * (relative) + 1e-15) * (value) + 1e-15 * (inflow) + DBL_MIN)

#define IMEX_LAST_CORRECTION 100.0 /* a larger scaled correction never ends the iteration */
#define IMEX_NOISE 1e-9          /* plain ones below it that do not shrink are the round-off of f */
#define IMEX_DOUBTFUL_NOISE 1e-6 /* ending on a larger relative correction earns a warning */
#define IMEX_FAR_DRIFT 0.1       /* once plain ones sum to this, the stiffness may be another */
#define IMEX_MOST_STALLS 3

/* Unless it is, or may be noise, a correction is dropped and found again with a new Jacobian. */
#define IMEX_IS_FAST(last, scaled)                                                                 \
    (((scaled) <= 0.2 * (last)) | (((last) == 0) & ((scaled) <= DBL_MAX)))

#define IMEX_HAS_STALLED(last, scaled) (((last) > 0) & ((scaled) >= 0.9 * (last)))

/* At a rate r, the error left is r / (1 - r) times the correction; a rate below 1/100 may be luck.
 */
#define IMEX_IS_CONVERGED(last, scaled)                                                            \
    (((scaled) <= IMEX_LAST_CORRECTION) & ((scaled) * (scaled) <= (last) - (scaled)))

/* What a correction leaves unsettled: the values that it moves by more than their noise. */
typedef struct {
    double residual, change; /* the largest of those values' */
    bool runs_away;          /* one has gamma J[i][i] >= 1 */
    double largest;          /* the largest of the values on which f acts */
} imex_unsettled;

/* How those have gone so far. */
typedef struct {
    double last_residual;
    int setbacks;
    bool may_be_unsolvable;
} imex_wandering;

IMEX_FORMULA void imex_note_unsettled(imex_unsettled *all, double residual, double change,
                                      double size, double gamma_diagonal) {
    if (fabs(change) <= IMEX_NOISE * size + DBL_MIN)
        return;
    all->residual = imex_larger(all->residual, fabs(residual));
    all->change = imex_larger(all->change, fabs(change));
    all->runs_away = all->runs_away || gamma_diagonal >= 1;
}

/* Only a fixed step needs imex_is_hidden_noise, and only if the first few iterations do not do. */
IMEX_FORMULA bool imex_looks_for_noise(const imex_stage_equation *stage, int64_t iteration) {
    return iteration > 4 && imex_seeks_round_off(stage);
}

/* The last resort. An f such as exp(u) - 1 hides large terms from its Jacobian, and so has more
 * round-off than a small u suggests. Its iteration then wanders for ever, in tiny moves. So does
 * one that has no solution, but that must pass where gamma J > 1. */
IMEX_FORMULA bool imex_is_hidden_noise(imex_wandering *so_far, imex_unsettled left) {
    so_far->setbacks += so_far->last_residual > 0 && left.residual >= 0.99 * so_far->last_residual;
    so_far->last_residual = left.residual;
    so_far->may_be_unsolvable = so_far->may_be_unsolvable || left.runs_away;
    return so_far->setbacks >= 5 && !so_far->may_be_unsolvable &&
           left.change <= 1e-12 * imex_larger(left.largest, 1);
}

#define IMEX_INCREMENT 0x1p-26 /* a difference quotient's increment, relative to the value */

/* The increment that a quotient starts with. It has no size to go by at zero. */
IMEX_FORMULA double imex_first_increment(double value, double absolute) {
    return value == 0 && absolute == 0 ? 1e-150
                                       : IMEX_INCREMENT * fabs(value) + 1e-5 * absolute + 1e-300;
}

/* A better increment, or 0 if the one `used` is less than `slack` times too small, and not far too
 * large. The quotient's round-off is that of the terms of f[j], whose sizes sum to `terms`, so the
 * increment goes by what they could make of the value. One that was lost in that round-off leaves a
 * diagonal of 0 and so overstates this; the next is then cautious, and may need another round. */
enum { IMEX_INCREMENT_ROUNDS = 3 };
IMEX_FORMULA double imex_better_increment(double first, double used, double slack, double gamma,
                                          double terms, double diagonal) {
    const double size = fabs(gamma) * terms / (1 + fabs(gamma * diagonal));
    const bool was_lost = used < 1e3 * DBL_EPSILON * size;
    const double wanted =
        imex_larger(first, (was_lost ? 1e5 * DBL_EPSILON : IMEX_INCREMENT) * size);
    return was_lost || wanted > slack * used || wanted < 1e-4 * used ? wanted : 0;
}

static inline imex_status imex_no_convergence(imex_report *report, const imex_stage_equation *stage,
                                              int64_t cell) {
    imex_fail(report, IMEX_NO_CONVERGENCE, "%s",
              stage->is_linearised ? "the linearised stage is singular or not finite"
                                   : "the Newton iteration did not converge");
    if (cell >= 0)
        imex_append(report, " in cell %lld", (long long)cell);
    imex_append(report, " at t = %.15g; try a smaller step or a tolerance, and check the Jacobian",
                stage->t);
    return IMEX_NO_CONVERGENCE;
}

#endif
