/* The pointwise formulas, each written once for the host and the device.
 * Not part of the interface: it is here because <imexrk/cuda.cuh> needs it. */
#ifndef IMEXRK_DETAIL_FORMULAS_H
#define IMEXRK_DETAIL_FORMULAS_H

#include <imexrk/imexrk.h>

#include <float.h>
#include <math.h>
#include <stdbool.h>

#define IMEX_FORMULA IMEX_HOST_DEVICE static inline __attribute__((always_inline))

/* What a field's arrays hold: registers, walls, halos and tiles. Time, steps, coefficients, factors
 * and norms are double whatever this is. */
typedef double imex_value;

enum { IMEX_MAX_UPDATES = IMEX_MAX_STAGES + 6 };

/* A register's number: its place in a table of arrays whose entry 0 is NULL. x is the state, y
 * gathers the right-hand side of the next stage, and each later one that of a stage further on. */
typedef int imex_register;
enum { IMEX_NO_REGISTER, IMEX_X, IMEX_Y };

/* target = base + f_weight f + g_weight g, where no base is zero. Assignments are made in order at
 * each point, so one may overwrite what an earlier one read, or the source, or a stored slope. */
typedef struct {
    imex_register target, base;
    double f_weight, g_weight;
} imex_assignment;

/* An assignment, with the arrays that its numbers stand for. */
typedef struct {
    imex_value *out;
    const imex_value *base;
    double f_weight, g_weight;
} imex_update;

static inline imex_update imex_update_of(imex_assignment numbered, imex_value *const *registers) {
    const imex_update update = {registers[numbered.target], registers[numbered.base],
                                numbered.f_weight, numbered.g_weight};
    return update;
}

/* Step `number`, from t to t_next, which is t + dt but for round-off. */
typedef struct {
    double t, dt, t_next;
    int64_t number;
} imex_interval;

/* A register's update, with f = A Y and g = g(t, Y). A macro, so that it serves vectors too. */
#define IMEX_COMBINE(base, f_weight, f, g_weight, g) ((base) + (f_weight) * (f) + (g_weight) * (g))

/* What is asked of one species or field. */
typedef struct {
    double absolute; /* the absolute tolerance, read only if has_absolute */
    bool has_absolute, is_nonnegative;
} imex_component;

typedef struct {
    double relative, absolute;
    /* NULL, or value i of this rank belongs to component ((origin + i) / run) % count. */
    const imex_component *components;
    int64_t count, run, origin;
    const imex_value *before; /* the state before the step, or NULL; see imex_value_error */
    bool spares_zeros;
} imex_tolerance;

/* Component `index`, with the common absolute tolerance unless it has its own. */
IMEX_FORMULA imex_component imex_numbered_component(const imex_tolerance *tolerance,
                                                    int64_t index) {
    imex_component component = {0, false, false};
    if (tolerance->components)
        component = tolerance->components[index];
    if (!component.has_absolute)
        component.absolute = tolerance->absolute;
    return component;
}

IMEX_FORMULA imex_component imex_component_at(const imex_tolerance *tolerance, int64_t i) {
    return imex_numbered_component(
        tolerance,
        tolerance->components ? (tolerance->origin + i) / tolerance->run % tolerance->count : 0);
}

/* An update that is measured as an error instead of being made, against `state` as the pass leaves
 * it. */
typedef struct {
    imex_update error;
    const imex_value *state; /* NULL if there is nothing to measure */
    imex_tolerance tolerance;
} imex_error_norm;

/* The sum of squares and the maximum of the scaled errors. Only `squares` is sure to keep a NaN. */
typedef struct {
    double squares, largest;
} imex_error_sums;

/* NaN unless the state is finite. DBL_MIN keeps 0 / 0 out of a purely relative tolerance. */
IMEX_FORMULA double imex_scaled_error(double relative, double absolute, double error,
                                      double state) {
    return fabs(error) / (DBL_MIN + absolute + relative * fabs(state)) + 0 * state;
}

/* The scaled error of value i, whose component is given, with two rules that look at where it
 * began:
 * - If it must not be negative, its fall below zero is an error too. But if it began at zero, no
 *   shorter step would help: the equation itself drives it down.
 * - With no absolute tolerance, a value that leaves zero as a high power of t has the same relative
 *   error in any step, however short. A step that is short enough spares it. */
IMEX_FORMULA double imex_value_error(const imex_tolerance *tolerance, imex_component component,
                                     int64_t i, double error, double state) {
    const double scaled = imex_scaled_error(tolerance->relative, component.absolute, error, state);
    if (tolerance->spares_zeros && component.absolute == 0 && tolerance->before[i] == 0)
        return 0 * error + 0 * state;
    if (!component.is_nonnegative || !(state < 0) || !tolerance->before ||
        tolerance->before[i] <= component.absolute)
        return scaled;
    const double fall =
        imex_scaled_error(tolerance->relative, component.absolute, state, tolerance->before[i]);
    return fall > scaled ? fall : scaled;
}

/* Row i of B = L U, where U has a unit diagonal and L is kept divided by its own:
 *   forward   w[i] = scale r[i] - l1 w[i-1] - l2 w[i-2]
 *   backward  y[i] =       w[i] - u1 y[i+1] - u2 y[i+2]
 * Rows before the first are imex_wall_row. Then w[-1], w[-2], y[n] and y[n+1] are the wall values,
 * and the ends need no code of their own. */
typedef struct {
    double scale, l1, l2, u1, u2;
    double u_sum; /* 1 + u1 + u2, found without cancellation; only imex_factor_by_sum keeps it */
} imex_lu_row;

IMEX_FORMULA imex_lu_row imex_wall_row(void) {
    const imex_lu_row identity = {1, 0, 0, 0, 0, 1};
    return identity;
}

/* `b` is the row of B, from two left of the diagonal to two right. */
IMEX_FORMULA imex_lu_row imex_factor_row(const double b[5], imex_lu_row one_up,
                                         imex_lu_row two_up) {
    const double lower = b[1] - b[0] * two_up.u1;
    const double scale = 1 / (b[2] - b[0] * two_up.u2 - lower * one_up.u1);
    const imex_lu_row row = {
        scale, scale * lower, scale * b[0], scale * (b[3] - lower * one_up.u2), scale * b[4], 0};
    return row;
}

/* Factors a row from its sum instead of its diagonal (Grassmann, Taksar and Heyman, 1985). In
 * stiff diffusion the diagonal 1 + 2 gamma / dx^2 has lost most of the 1, on which a uniform
 * field's solution depends alone. B 1 = L (U 1) keeps all of it. */
IMEX_FORMULA imex_lu_row imex_factor_by_sum(const double b[5], double sum, imex_lu_row one_up,
                                            imex_lu_row two_up) {
    const double lower = b[1] - b[0] * two_up.u1, upper = b[3] - lower * one_up.u2;
    const double left = sum - b[0] * two_up.u_sum - lower * one_up.u_sum;
    const double scale =
        1 / ((sum - b[3] - b[4] - b[0] * two_up.u_sum) - lower * (one_up.u_sum - one_up.u2));
    const imex_lu_row row = {scale,         scale * lower, scale * b[0],
                             scale * upper, scale * b[4],  scale * left};
    return row;
}

IMEX_FORMULA double imex_eliminate(imex_lu_row row, double r, double one_up, double two_up) {
    return row.scale * r - row.l2 * two_up - row.l1 * one_up;
}

IMEX_FORMULA double imex_substitute(imex_lu_row row, double w, double one_down, double two_down) {
    return w - row.u2 * two_down - row.u1 * one_down;
}

typedef struct {
    double re, im;
} imex_complex;

IMEX_FORMULA imex_complex imex_multiply(imex_complex a, imex_complex b) {
    const imex_complex product = {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
    return product;
}

/* The entry of a diagonal matrix for a value or a pair; NULL entries are the identity. */
IMEX_FORMULA imex_complex imex_diagonal_entry(imex_diagonal_kind kind, const double *entries,
                                              int64_t index) {
    imex_complex entry = {1, 0};
    if (entries) {
        entry.re = entries[kind == IMEX_COMPLEX ? 2 * index : index];
        entry.im = kind == IMEX_COMPLEX ? entries[2 * index + 1] : 0;
    }
    return entry;
}

/* 1 / (m - gamma a) */
IMEX_FORMULA imex_complex imex_diagonal_inverse(imex_diagonal_kind kind, imex_complex m,
                                                double gamma, imex_complex a) {
    const double re = m.re - gamma * a.re, im = m.im - gamma * a.im;
    const double scale = 1 / (kind == IMEX_COMPLEX ? re * re + im * im : re);
    const imex_complex real_inverse = {scale, 0}, inverse = {scale * re, -scale * im};
    return kind == IMEX_COMPLEX ? inverse : real_inverse;
}

/* out = factor u, for value `index` of a real array or pair `index` of a complex one. */
IMEX_FORMULA void imex_scale_entry(imex_diagonal_kind kind, imex_complex factor,
                                   const imex_value *u, imex_value *out, int64_t index) {
    if (kind == IMEX_REAL) {
        out[index] = factor.re * u[index];
        return;
    }
    const imex_complex pair = {u[2 * index], u[2 * index + 1]};
    const imex_complex scaled = {factor.re * pair.re, factor.re * pair.im};
    const imex_complex product = kind == IMEX_COMPLEX ? imex_multiply(factor, pair) : scaled;
    out[2 * index] = product.re;
    out[2 * index + 1] = product.im;
}

#endif
