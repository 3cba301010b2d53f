/* The solves do not pivot. They are sound if M's symbol keeps to one side of zero, and that of
 * (M - gamma A) / M has a positive real part. That is checked on waves of lengths spread evenly in
 * their logarithm, and then by a climb from the one that grows fastest. */
#include "boxes/growth.h"

#include "boxes/filter.h"
#include "boxes/geometry.h"

#include <stdlib.h>
#include <string.h>

enum { WAVES = 12, PLACES = 9, CLIMBS = 40 };

/* A field's operators at one slice, with their profiles in their coefficients. */
typedef struct {
    const imex_box *box;
    imex_operator of[2];
    double spacing[IMEX_BOX_AXES];
    imex_complex shortest_mass;
    double least_angle[IMEX_BOX_AXES]; /* of a wave that is not uniform */
    bool has_odd[IMEX_BOX_AXES];
} frozen;

static imex_complex symbol(const frozen *field, imex_matrix matrix, const double angle[3]) {
    const bool is_exact = field->box->is_spectral;
    double powers[IMEX_BOX_AXES][5];
    for (int a = 0; a < IMEX_BOX_AXES; a++) {
        const double odd = (is_exact ? angle[a] : sin(angle[a])) / field->spacing[a],
                     chord = (is_exact ? angle[a] : 2 * sin(angle[a] / 2)) / field->spacing[a];
        for (int order = 0; order < 5; order++)
            powers[a][order] = order > 1 ? -chord * chord * powers[a][order - 2] : order ? odd : 1;
    }
    imex_complex sum = {0, 0};
    for (int k = 0; k < field->of[matrix].count; k++) {
        const int *order = field->of[matrix].terms[k].order;
        const imex_term_plan term = {field->of[matrix].terms[k].coefficient,
                                     {order[0], order[1], order[2]}};
        const imex_complex turned = imex_turned_coefficient(&term, 0);
        const double factor = powers[0][order[0]] * powers[1][order[1]] * powers[2][order[2]];
        sum.re += factor * turned.re;
        sum.im += factor * turned.im;
    }
    return sum;
}

static void freeze(const imex_box *box, int field, int64_t slice, bool with_profiles, frozen *own) {
    *own = (frozen){.box = box};
    const double x = imex_axis_point(box->axis, slice);
    for (int a = 0; a < IMEX_BOX_AXES; a++)
        own->spacing[a] = imex_cell_width(&box->axis[a], a == 0 ? slice : 0);
    for (imex_matrix matrix = IMEX_STIFF; matrix <= IMEX_MASS; matrix++) {
        imex_find_operator(box, imex_owner(field, matrix), &own->of[matrix]);
        for (int k = 0; k < own->of[matrix].count; k++) {
            imex_monomial *term = &own->of[matrix].terms[k];
            const double factor =
                (with_profiles && term->factor ? term->factor(x, term->user) : 1) *
                (with_profiles && term->diffusivity ? term->diffusivity(x, term->user) : 1);
            term->coefficient = imex_multiply(term->coefficient, (imex_complex){factor, 0});
            for (int a = 0; a < IMEX_BOX_AXES; a++)
                own->has_odd[a] = own->has_odd[a] || term->order[a] % 2;
        }
    }
    own->shortest_mass = symbol(own, IMEX_MASS, (double[]){M_PI, M_PI, M_PI});
    /* Near a null mode A / M need have no bound, so there only waves that fit in the box count. */
    const imex_complex uniform_mass = symbol(own, IMEX_MASS, (double[3]){0});
    for (int a = 0; a < IMEX_BOX_AXES && uniform_mass.re == 0 && uniform_mass.im == 0; a++)
        own->least_angle[a] = fmin(M_PI, (imex_is_periodic(&box->axis[a]) ? 2 : 0.5) * M_PI /
                                             (double)box->axis[a].points);
}

/* NaN if M is not definite there. A uniform field may be M's null mode, unless A makes it grow. */
static double rate_at(const frozen *field, const double angle[3]) {
    const imex_complex mass = symbol(field, IMEX_MASS, angle),
                       stiff = symbol(field, IMEX_STIFF, angle);
    if (mass.re == 0 && mass.im == 0 && angle[0] == 0 && angle[1] == 0 && angle[2] == 0)
        return imex_divide(stiff, field->shortest_mass).re > 0 ? NAN : 0;
    if (!(imex_divide(mass, field->shortest_mass).re > 0))
        return NAN;
    const imex_complex ratio = imex_divide(stiff, mass);
    return ratio.re - 4 * DBL_EPSILON * fabs(ratio.im);
}

/* Wave 0 is uniform, and negative ones run backwards. */
static double angle_of(const frozen *field, int axis, int wave) {
    const double longest = field->least_angle[axis] > 0
                               ? field->least_angle[axis] / M_PI
                               : 1 / (4 * (double)field->box->axis[axis].points);
    return wave == 0 ? 0 : copysign(M_PI * pow(longest, (abs(wave) - 1.0) / (WAVES - 1)), wave);
}

static double climb(const frozen *field, double angle[3], double best) {
    double step = 0.5;
    for (int round = 0; round < CLIMBS; round++) {
        const double before = best;
        for (int k = 0; k < 2 * field->box->axes; k++) {
            const double old = angle[k / 2];
            const double size = k % 2 ? fabs(old) * (1 + step) : fabs(old) / (1 + step);
            angle[k / 2] =
                old == 0 ? 0 : copysign(fmax(field->least_angle[k / 2], fmin(M_PI, size)), old);
            const double rate = rate_at(field, angle);
            if (rate > best)
                best = rate;
            else
                angle[k / 2] = old;
        }
        step /= best > before ? 1 : 2;
    }
    return best;
}

static double fastest_growth(const frozen *field) {
    const imex_box *box = field->box;
    int counts[IMEX_BOX_AXES];
    for (int a = 0; a < IMEX_BOX_AXES; a++)
        counts[a] = a >= box->axes ? 1 : field->has_odd[a] ? 2 * WAVES + 1 : WAVES + 1;
    double best = -INFINITY, best_angle[3] = {0};
    for (int k = 0; k < counts[0] * counts[1] * counts[2]; k++) {
        const int waves[3] = {k % counts[0], k / counts[0] % counts[1], k / counts[0] / counts[1]};
        double angle[3];
        for (int a = 0; a < IMEX_BOX_AXES; a++)
            angle[a] = angle_of(field, a, waves[a] > WAVES ? WAVES - waves[a] : waves[a]);
        const double rate = rate_at(field, angle);
        if (isnan(rate))
            return NAN;
        if (rate > best && k > 0) { /* a uniform wave leaves nowhere to climb from */
            best = rate;
            memcpy(best_angle, angle, sizeof angle);
        }
    }
    return fmax(climb(field, best_angle, best), rate_at(field, (double[3]){0}));
}

static int places_of(const imex_box *box, int field) {
    for (int k = 0; k < box->monomial_count; k++)
        if (box->monomials[k].owner / 2 == field && imex_monomial_varies(box, &box->monomials[k]))
            return PLACES;
    return 1;
}

static int64_t slice_of(const imex_box *box, int place) {
    return (box->axis[0].points - 1) * place / (PLACES - 1);
}

imex_status imex_find_growth(const imex_box *box, imex_growth *growth, imex_report *report) {
    *growth = (imex_growth){0};
    for (int f = 0; f < box->field_count; f++)
        for (int place = 0; place < places_of(box, f); place++) {
            frozen field;
            freeze(box, f, slice_of(box, place), true, &field);
            const double rate = fastest_growth(&field);
            if (isnan(rate))
                return imex_fail(report, IMEX_BAD_ARGUMENT,
                                 "field %d's M vanishes or changes sign for some waves, so they "
                                 "have no finite rate of change; it must be definite, as 1 - lap "
                                 "and lap are, and A must not make its null mode grow",
                                 f);
            const double shortest = rate_at(&field, (double[]){M_PI, M_PI, M_PI});
            if (rate > growth->rate)
                *growth = (imex_growth){
                    rate, f, shortest > rate / 2 && rate_at(&field, (double[3]){0}) < rate / 2};
        }
    return IMEX_OK;
}

static double size_of(const frozen *field, imex_matrix matrix) {
    double sum = 0;
    for (int k = 0; k < field->of[matrix].count; k++) {
        const imex_monomial *term = &field->of[matrix].terms[k];
        double size = hypot(term->coefficient.re, term->coefficient.im);
        for (int a = 0; a < IMEX_BOX_AXES; a++)
            size *= pow(2 / field->spacing[a], term->order[a]);
        sum += size;
    }
    return sum;
}

double imex_field_stiffness(const imex_box *box, int field, bool with_profiles) {
    double largest = 0;
    for (int place = 0; place < places_of(box, field); place++) {
        frozen own;
        freeze(box, field, slice_of(box, place), with_profiles, &own);
        largest = fmax(largest, size_of(&own, IMEX_STIFF) / size_of(&own, IMEX_MASS));
    }
    return largest;
}
