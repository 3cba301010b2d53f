/* Multiplies modes by a ratio of symbols, written once for the host and the device.
 *
 * A periodic axis is expanded in cos + sin, so an even derivative scales each mode. An odd one
 * mixes a mode with its opposite, and acts on the Fourier modes that the two make:
 *
 *     F(k) = ((1 - i) H(k) + (1 + i) H(-k)) / 2,     H(k) = ((1 + i) F(k) + (1 - i) F(-k)) / 2. */
#ifndef IMEXRK_BOXES_FILTER_H
#define IMEXRK_BOXES_FILTER_H

#include "boxes/basis.h"

/* The weighted sum of two operators, by their numbers; 1 if both weights are 0. */
typedef struct {
    int owners[2];
    double weights[2];
} imex_symbol;

typedef enum {
    IMEX_SCALE_MODES,
    IMEX_TO_FOURIER, /* a real field's F(k) lies in the places of k and -k, real part first */
    IMEX_TO_HARTLEY
} imex_filter_kind;

/* On one field's components, where the views start. They may be the same. */
typedef struct {
    imex_filter_kind kind;
    int field, odd; /* a bit for each axis along which the symbols are not even */
    imex_box_view to, from;
    imex_symbol numerator, denominator;
    double held_factor; /* in place of the ratio, for a held mean */
    bool dealiases, adds;
} imex_filter;

/* The symbol of a derivative along an axis, over i if its order is odd. */
IMEX_FORMULA double imex_axis_symbol(const imex_box_plan *plan, const imex_field_plan *field,
                                     int axis, int order, int64_t k) {
    const imex_basis *basis = &plan->bases[field->basis[axis]];
    const double even = order > 1 ? plan->numbers[basis->even + k] : 1;
    return (order % 2 ? plan->numbers[basis->odd + k] : 1) * (order > 3 ? even * even : even);
}

/* A term's coefficient, times i for each of the first so many axes that has an odd derivative. */
IMEX_FORMULA imex_complex imex_turned_coefficient(const imex_term_plan *term, int first_axis) {
    imex_complex turned = term->coefficient;
    for (int axis = first_axis; axis < 3; axis++) {
        const imex_complex times_i = {-turned.im, turned.re};
        turned = term->order[axis] % 2 ? times_i : turned;
    }
    return turned;
}

IMEX_FORMULA bool imex_symbol_is_one(const imex_symbol *symbol) {
    return symbol->weights[0] == 0 && symbol->weights[1] == 0;
}

IMEX_FORMULA imex_complex imex_symbol_at(const imex_box_plan *plan, const imex_field_plan *field,
                                         const imex_symbol *symbol, const int64_t mode[3]) {
    imex_complex sum = {imex_symbol_is_one(symbol) ? 1.0 : 0.0, 0};
    for (int j = 0; j < 2; j++) {
        const imex_operator_plan *own = &plan->operators[symbol->owners[j]];
        for (int k = 0; symbol->weights[j] != 0 && k < own->terms; k++) {
            const imex_term_plan *term = &plan->terms[own->first_term + k];
            const imex_complex turned = imex_turned_coefficient(term, 0);
            double factor = symbol->weights[j];
            for (int axis = 0; axis < 3; axis++)
                factor *= imex_axis_symbol(plan, field, axis, term->order[axis], mode[axis]);
            sum.re += factor * turned.re;
            sum.im += factor * turned.im;
        }
    }
    return sum;
}

IMEX_FORMULA imex_complex imex_divide(imex_complex a, imex_complex b) {
    const double scale = 1 / (b.re * b.re + b.im * b.im);
    const imex_complex inverse = {scale * b.re, -scale * b.im};
    return imex_multiply(a, inverse);
}

/* By the 2/3 rule. */
IMEX_FORMULA bool imex_is_aliased(int64_t k, int64_t n) {
    return 3 * k >= n && 3 * (n - k) >= n;
}

IMEX_FORMULA imex_complex imex_filter_factor(const imex_box_plan *plan, const imex_filter *filter,
                                             const int64_t mode[3]) {
    const imex_field_plan *field = &plan->fields[filter->field];
    const imex_complex zero = {0, 0}, held = {filter->held_factor, 0};
    for (int axis = 0; axis < 3; axis++)
        if (filter->dealiases && imex_is_aliased(mode[axis], plan->points[axis]))
            return zero;
    if (field->is_held && !imex_symbol_is_one(&filter->denominator) &&
        mode[0] + mode[1] + mode[2] == 0)
        return held;
    return imex_divide(imex_symbol_at(plan, field, &filter->numerator, mode),
                       imex_symbol_at(plan, field, &filter->denominator, mode));
}

/* A mode and its opposites. Member m is opposite along the axes whose bits it has. */
typedef struct {
    int odd;
    int64_t modes[8][3];
    imex_complex values[8];
} imex_mode_group;

/* To Fourier modes with a sign of -1, and back with 1. */
IMEX_FORMULA void imex_mix_opposites(imex_mode_group *group, double sign) {
    for (int bit = 1; bit < 8; bit *= 2)
        for (int m = 0; m < 8; m++) {
            if (!(group->odd & bit) || m & (bit | ~group->odd))
                continue;
            const imex_complex a = group->values[m], b = group->values[m | bit];
            const imex_complex mean = {(a.re + b.re) / 2, (a.im + b.im) / 2},
                               turn = {sign * (b.im - a.im) / 2, sign * (a.re - b.re) / 2};
            const imex_complex own = {mean.re + turn.re, mean.im + turn.im},
                               opposite = {mean.re - turn.re, mean.im - turn.im};
            group->values[m] = own;
            group->values[m | bit] = opposite;
        }
}

IMEX_FORMULA imex_complex imex_read_mode(const imex_box_plan *plan, const imex_filter *filter,
                                         const imex_mode_group *group, int m) {
    const imex_value *from = filter->from.values;
    const int64_t own = imex_offset_of(filter->from.stride, group->modes[m]),
                  opposite = imex_offset_of(filter->from.stride, group->modes[m ^ group->odd]);
    imex_complex value = {from[own], 0};
    if (plan->fields[filter->field].parts == 2) {
        value.im = from[own + filter->from.component];
    } else if (filter->kind == IMEX_TO_HARTLEY && own != opposite) {
        value.re = from[own < opposite ? own : opposite];
        value.im = own < opposite ? from[opposite] : -from[own];
    }
    return value;
}

IMEX_FORMULA void imex_write_mode(const imex_box_plan *plan, const imex_filter *filter,
                                  const imex_mode_group *group, int m) {
    const int64_t own = imex_offset_of(filter->to.stride, group->modes[m]),
                  opposite = imex_offset_of(filter->to.stride, group->modes[m ^ group->odd]);
    const imex_complex value = group->values[m];
    imex_value *to = filter->to.values + own;
    if (plan->fields[filter->field].parts == 2)
        to[filter->to.component] = (filter->adds ? to[filter->to.component] : 0) + value.im;
    else if (filter->kind == IMEX_TO_FOURIER && own > opposite) {
        *to = -value.im;
        return;
    }
    *to = (filter->adds ? *to : 0) + value.re;
}

/* Filters a mode and its opposites, unless one of those comes before it. */
IMEX_FORMULA void imex_filter_at(const imex_box_plan *plan, const imex_filter *filter,
                                 const int64_t mode[3]) {
    imex_mode_group group;
    int own_opposites = 0;
    group.odd = filter->odd;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t k = mode[axis],
                      opposite = filter->odd >> axis & 1 ? imex_opposite(k, plan->points[axis]) : k;
        if (opposite < k)
            return;
        own_opposites |= (opposite == k) << axis;
        for (int m = 0; m < 8; m++)
            group.modes[m][axis] = m >> axis & 1 ? opposite : k;
    }
    group.odd &= ~own_opposites;
    for (int m = 0; m < 8; m++)
        if (!(m & ~group.odd))
            group.values[m] = imex_read_mode(plan, filter, &group, m);
    if (filter->kind != IMEX_TO_HARTLEY)
        imex_mix_opposites(&group, -1);
    for (int m = 0; m < 8; m++)
        if (filter->kind == IMEX_SCALE_MODES && !(m & ~group.odd))
            group.values[m] =
                imex_multiply(imex_filter_factor(plan, filter, group.modes[m]), group.values[m]);
    if (filter->kind != IMEX_TO_FOURIER)
        imex_mix_opposites(&group, 1);
    for (int m = 0; m < 8; m++)
        if (!(m & ~group.odd))
            imex_write_mode(plan, filter, &group, m);
}

#endif
