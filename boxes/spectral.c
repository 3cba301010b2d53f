#include "boxes/spectral.h"

imex_status imex_transform_register(imex_box_run *run, imex_value *u,
                                    imex_transform_direction direction) {
    const int components = run->plan.components;
    run->kernels->transform(run, (imex_box_array){u, components, components}, direction);
    return imex_take_status(run);
}

static imex_symbol symbol_of(int field, double mass_weight, double stiff_weight) {
    return (imex_symbol){{imex_owner(field, IMEX_MASS), imex_owner(field, IMEX_STIFF)},
                         {mass_weight, stiff_weight}};
}

static imex_box_view field_modes(const imex_box_run *run, int field, imex_value *u) {
    return imex_view_from(imex_modes_view(&run->plan, u, run->plan.components),
                          run->plan.fields[field].component, 0);
}

static int odd_axes(const imex_box_plan *plan, const imex_symbol *symbol) {
    int odd = 0;
    for (int j = 0; j < 2; j++) {
        const imex_operator_plan *sum = &plan->operators[symbol->owners[j]];
        for (int k = 0; symbol->weights[j] != 0 && k < sum->terms; k++)
            for (int a = 0; a < IMEX_BOX_AXES; a++)
                odd |= plan->terms[sum->first_term + k].order[a] % 2 << a;
    }
    return odd;
}

static void apply(imex_box_run *run, imex_filter filter) {
    filter.odd =
        odd_axes(&run->plan, &filter.numerator) | odd_axes(&run->plan, &filter.denominator);
    run->kernels->filter(run, &filter);
}

imex_status imex_spectral_solve(imex_box_run *run, double gamma, imex_value *u) {
    for (int f = 0; f < run->plan.field_count; f++)
        if (run->plan.fields[f].has_stiff)
            apply(run, (imex_filter){.field = f,
                                     .to = field_modes(run, f, u),
                                     .from = field_modes(run, f, u),
                                     .numerator = symbol_of(f, 1, 0),
                                     .denominator = symbol_of(f, 1, -gamma),
                                     .held_factor = 1});
    return imex_take_status(run);
}

imex_status imex_spectral_stiff(imex_box_run *run, imex_value *u, imex_value *out) {
    for (int f = 0; f < run->plan.field_count; f++)
        apply(run, (imex_filter){.field = f,
                                 .to = field_modes(run, f, out),
                                 .from = field_modes(run, f, u),
                                 .numerator = symbol_of(f, 0, 1),
                                 .denominator = symbol_of(f, 1, 0)});
    return imex_take_status(run);
}

/* From the fields in u to g's inputs, or from g's outputs to the slopes in `out`. */
static void differentiate(imex_box_run *run, imex_derivative_use use, imex_value *u,
                          imex_value *out) {
    const imex_box *box = run->box;
    const imex_box_view extras =
        imex_modes_view(&run->plan, run->derivatives, imex_derivative_components(box));
    for (int f = 0; f < box->field_count; f++)
        apply(run, (imex_filter){.field = f,
                                 .to = field_modes(run, f, out),
                                 .from = field_modes(run, f, u),
                                 .denominator = symbol_of(f, use == IMEX_OUTPUT, 0),
                                 .dealiases = true});
    for (int k = 0; k < box->derivative_count; k++) {
        const imex_box_derivative *next = &box->derivatives[k];
        const imex_box_view own = imex_view_from(extras, next->component, 0),
                            field = field_modes(run, next->field, u);
        if (next->use == use)
            apply(run, (imex_filter){.field = next->field,
                                     .to = use == IMEX_INPUT ? own : field,
                                     .from = use == IMEX_INPUT ? field : own,
                                     .numerator = {{2 * box->field_count + k}, {1}},
                                     .denominator = symbol_of(next->field, use == IMEX_OUTPUT, 0),
                                     .dealiases = true,
                                     .adds = use == IMEX_OUTPUT});
    }
}

static imex_status transform_all(imex_box_run *run, imex_value *u, imex_derivative_use use) {
    const imex_transform_direction direction = use == IMEX_INPUT ? IMEX_TO_VALUES : IMEX_TO_MODES;
    const imex_box_array extras = {run->derivatives, imex_derivative_components(run->box),
                                   run->box->extra_components[use]};
    if (extras.used > 0)
        run->kernels->transform(run, extras, direction);
    return imex_transform_register(run, u, direction);
}

imex_status imex_spectral_nonstiff(imex_box_run *run, double t, imex_value *u, imex_value *out) {
    differentiate(run, IMEX_INPUT, u, out);
    IMEX_TRY(transform_all(run, out, IMEX_INPUT));
    IMEX_TRY(run->kernels->evaluate(run, t, out));
    IMEX_TRY(transform_all(run, out, IMEX_OUTPUT));
    differentiate(run, IMEX_OUTPUT, out, out);
    return imex_take_status(run);
}
