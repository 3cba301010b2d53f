/* imex_filter_at along a row of modes. Usually all the numerator's terms are odd along the same
 * axes, and the denominator is even. Each mode is then a multiple of one other, since d/dx takes
 * the mode of -k to that of k, times -k. */
#include "boxes/cpu/vector.h"

/* A symbol along the row, as a polynomial in that of the second derivative. */
typedef struct {
    imex_complex of[3];
} polynomial;

/* Returns false unless every term is odd along just these axes. */
static bool gather_terms(const imex_box_plan *plan, const imex_filter *filter,
                         const imex_symbol *symbol, int odd, const int64_t mode[3],
                         polynomial *sum) {
    const int last = plan->axes - 1;
    *sum = (polynomial){{{imex_symbol_is_one(symbol), 0}}};
    for (int j = 0; j < 2; j++) {
        const imex_operator_plan *own = &plan->operators[symbol->owners[j]];
        for (int k = 0; symbol->weights[j] != 0 && k < own->terms; k++) {
            const imex_term_plan *term = &plan->terms[own->first_term + k];
            double factor = symbol->weights[j];
            for (int a = 0; a <= last; a++) {
                if (term->order[a] % 2 != (odd >> a & 1))
                    return false;
                factor *= (term->order[a] % 2 ? -1 : 1) *
                          (a < last ? imex_axis_symbol(plan, &plan->fields[filter->field], a,
                                                       term->order[a], mode[a])
                                    : 1);
            }
            sum->of[term->order[last] / 2].re += factor * term->coefficient.re;
            sum->of[term->order[last] / 2].im += factor * term->coefficient.im;
        }
    }
    return odd == 0 || !imex_symbol_is_one(symbol);
}

/* Mode k of the row is to[k * to_step], and is made from from[k * from_step]. */
typedef struct {
    polynomial numerator, denominator;
    const double *even, *odd; /* no `odd` stands for ones */
    imex_value *to;
    const imex_value *from;
    int64_t to_step, from_step, to_part, from_part;
    bool is_complex, adds;
} row;

INLINE imex_complex value_of(const polynomial *p, double x) {
    return (imex_complex){p->of[0].re + x * (p->of[1].re + x * p->of[2].re),
                          p->of[0].im + x * (p->of[1].im + x * p->of[2].im)};
}

INLINE void scale_modes(row own, int64_t begin, int64_t end, bool is_complex, bool is_odd,
                        bool adds) {
#pragma omp simd
    for (int64_t k = begin; k < end; k++) {
        const imex_complex top = value_of(&own.numerator, own.even[k]),
                           bottom = value_of(&own.denominator, own.even[k]);
        const imex_complex mode = {own.from[k * own.from_step],
                                   is_complex ? own.from[k * own.from_step + own.from_part] : 0};
        const imex_complex scaled = is_complex ? imex_multiply(imex_divide(top, bottom), mode)
                                               : (imex_complex){top.re / bottom.re * mode.re, 0};
        const double factor = is_odd ? own.odd[k] : 1;
        imex_value *to = own.to + k * own.to_step;
        to[0] = (adds ? to[0] : 0) + factor * scaled.re;
        if (is_complex)
            to[own.to_part] = (adds ? to[own.to_part] : 0) + factor * scaled.im;
    }
}

#define FOR_ADDING(own, ...)                                                                       \
    ((own).adds ? scale_modes(own, __VA_ARGS__, true) : scale_modes(own, __VA_ARGS__, false))

/* The usual steps are spelled out, so that the loop is vectorised. */
static void scale_range(row own, int64_t begin, int64_t end) {
    if (own.to_step == 1 && own.from_step == 1 && !own.odd) {
        own.to_step = own.from_step = 1;
        own.is_complex ? FOR_ADDING(own, begin, end, true, false)
                       : FOR_ADDING(own, begin, end, false, false);
    } else if (own.to_step == 1 && own.from_step == -1 && own.odd && !own.is_complex) {
        own.to_step = 1, own.from_step = -1;
        FOR_ADDING(own, begin, end, false, true);
    } else {
        scale_modes(own, begin, end, own.is_complex, own.odd != NULL, own.adds);
    }
}

static void clear_range(row own, int64_t begin, int64_t end) {
    for (int part = 0; !own.adds && part <= own.is_complex; part++)
        for (int64_t k = begin; k < end; k++)
            own.to[k * own.to_step + part * own.to_part] = 0;
}

static bool find_row(const imex_box_plan *plan, const imex_filter *filter, const int64_t first[3],
                     row *own) {
    const int last = plan->axes - 1;
    const imex_field_plan *field = &plan->fields[filter->field];
    const imex_basis *basis = &plan->bases[field->basis[last]];
    if (filter->kind != IMEX_SCALE_MODES ||
        (filter->odd && filter->to.values == filter->from.values) ||
        !gather_terms(plan, filter, &filter->numerator, filter->odd, first, &own->numerator) ||
        !gather_terms(plan, filter, &filter->denominator, 0, first, &own->denominator))
        return false;
    int64_t to[3] = {first[0], first[1], first[2]}, from[3];
    to[last] = 0;
    for (int a = 0; a < 3; a++)
        from[a] = filter->odd >> a & 1 ? imex_opposite(to[a], plan->points[a]) : to[a];
    own->even = plan->numbers + basis->even;
    own->odd = filter->odd >> last & 1 ? plan->numbers + basis->odd : NULL;
    own->to = filter->to.values + imex_offset_of(filter->to.stride, to);
    own->from = filter->from.values + imex_offset_of(filter->from.stride, from);
    own->to_step = filter->to.stride[last];
    own->from_step = filter->from.stride[last];
    own->to_part = filter->to.component;
    own->from_part = filter->from.component;
    own->is_complex = field->parts == 2;
    own->adds = filter->adds;
    return true;
}

void PER_ISA(filter_row)(const imex_box_plan *plan, const imex_filter *filter,
                         const int64_t first[3], int64_t count) {
    const int last = plan->axes - 1;
    const int64_t n = plan->points[last], end = first[last] + count;
    int64_t mode[3] = {first[0], first[1], first[2]}, begin = first[last];
    row own;
    if (!find_row(plan, filter, first, &own)) {
        for (; mode[last] < end; mode[last]++)
            imex_filter_at(plan, filter, mode);
        return;
    }
    for (int a = 0; a < last; a++)
        if (filter->dealiases && imex_is_aliased(first[a], plan->points[a])) {
            clear_range(own, begin, end);
            return;
        }
    if (first[0] + first[1] + first[2] == 0) /* it may be held */
        imex_filter_at(plan, filter, mode);
    else if (begin == 0)
        scale_range(own, 0, 1);
    begin = imex_max(begin, 1);
    if (own.odd) {
        own.from += n * own.from_step;
        own.from_step = -own.from_step;
    }
    const int64_t low = filter->dealiases ? imex_divide_up(n, 3) : n,
                  high = imex_max(low, n + 1 - low);
    scale_range(own, begin, imex_min(end, low));
    clear_range(own, imex_max(begin, low), imex_min(end, high));
    scale_range(own, imex_max(begin, high), end);
}
