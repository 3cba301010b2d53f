/* A nonlinear stage, Y = R + gamma f(t, Y), and when its modified Newton iteration should stop or
 * renew its Jacobian. The rules serve one cell as they do a whole grid. */
#ifndef IMEXRK_KERNELS_NEWTON_H
#define IMEXRK_KERNELS_NEWTON_H

#include "kernels/arena.h"
#include "kernels/report.h"

#include <imexrk/detail/formulas.h>

typedef struct {
    double t, gamma;
    imex_tolerance tolerance; /* of the step; zeros to iterate to round-off */
    const double *guess;      /* a register: the iteration starts at R + guess_weight (guess - R) */
    double guess_weight;
    /* A linearly implicit stage makes one correction, with the Jacobian at `point` or else the
     * guess. */
    bool is_linearised;
    const double *point;
    double point_time;
} imex_stage_equation;

typedef struct {
    int64_t iterations, jacobians;
} imex_newton_work;

static inline imex_newton_work imex_most_work(imex_newton_work a, imex_newton_work b) {
    const imex_newton_work most = {imex_max(a.iterations, b.iterations),
                                   imex_max(a.jacobians, b.jacobians)};
    return most;
}

/* The largest entry of a correction: in units of the goal, and over the largest of Y. */
typedef struct {
    double scaled, plain;
} imex_correction;

typedef struct {
    double last;     /* the previous scaled correction; 0 at first */
    int stalls;      /* corrections that were no smaller than the one before, and may be noise */
    bool is_trusted; /* the Jacobian is of this stage, or has been seen to converge fast */
} imex_iteration;

IMEX_FORMULA bool imex_seeks_round_off(const imex_stage_equation *stage) {
    return stage->tolerance.relative == 0 && stage->tolerance.absolute == 0;
}

/* A step that can shrink gives up early. */
IMEX_FORMULA int imex_most_iterations(const imex_stage_equation *stage) {
    return stage->is_linearised ? 1 : imex_seeks_round_off(stage) ? 60 : 12;
}

/* The error that may be left in an entry of Y. A macro, so that it serves vectors too. */
typedef struct {
    double absolute, relative, of_largest;
} imex_goal;
#define IMEX_ALLOWED(goal, size, largest)                                                          \
    ((goal).absolute + (goal).relative * (size) + (goal).of_largest * (largest))

/* A hundredth of the step's tolerance, as the weights multiply it by up to b / gamma; or else
 * nearly round-off. */
IMEX_FORMULA imex_goal imex_newton_goal(const imex_stage_equation *stage) {
    const imex_goal round_off = {DBL_MIN, 1e-15, 1e-21};
    const imex_goal share = {0.01 * stage->tolerance.absolute + DBL_MIN,
                             0.01 * stage->tolerance.relative, 0};
    return imex_seeks_round_off(stage) ? round_off : share;
}

/* Keeps a NaN in either. */
IMEX_FORMULA double imex_larger(double a, double b) {
    return a > b || a != a ? a : b;
}

/* Below this, corrections that do not shrink are the round-off of f. */
IMEX_FORMULA bool imex_may_be_noise(imex_iteration so_far, imex_correction size) {
    return size.plain <= (so_far.is_trusted ? 1e-9 : 4 * DBL_EPSILON);
}

/* If so, the correction is dropped and found again with a new Jacobian. */
IMEX_FORMULA bool imex_is_slow(imex_iteration so_far, imex_correction size) {
    const double most = so_far.last > 0 ? 0.2 * so_far.last : DBL_MAX;
    return !(size.scaled <= most) && !imex_may_be_noise(so_far, size);
}

/* Takes note of a correction. At a rate r, the error left is r / (1 - r) times it; a rate
 * below 1/100 may be luck. */
IMEX_FORMULA bool imex_has_converged(imex_iteration *so_far, imex_correction size) {
    const double last = so_far->last;
    so_far->last = size.scaled;
    if (last == 0)
        return size.scaled <= (so_far->is_trusted ? 1 : 0);
    so_far->is_trusted = so_far->is_trusted || size.scaled <= 0.2 * last;
    so_far->stalls += size.scaled >= 0.9 * last && imex_may_be_noise(*so_far, size);
    return (size.scaled <= 100 && size.scaled * size.scaled <= last - size.scaled) ||
           so_far->stalls == 3;
}

/* The increment of a difference quotient, made exact in the sum. */
IMEX_FORMULA double imex_increment(double value, double largest) {
    const double size = imex_larger(fabs(value), largest > 1e-250 ? 1e-3 * largest : 1);
    return (value + 0x1p-26 * size) - value;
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
