/* Ghost values and products at one point, written once for the host and the device. */
#ifndef IMEXRK_BOXES_STENCIL_H
#define IMEXRK_BOXES_STENCIL_H

#include "boxes/plan.h"

/* Along an axis, counted as the plan does. A wall's own node has none, and takes the nearest point.
 */
IMEX_FORMULA int64_t imex_mirror_image(const imex_box_plan *plan, int axis, int side, int depth) {
    const int inward = axis == 0 && plan->at_nodes && depth > 0 ? depth - 1 : depth;
    return (side ? plan->points[axis] - 1 - inward : inward) - (axis == 0 ? plan->origin : 0);
}

IMEX_FORMULA double imex_wall_part(const imex_ghost_rule *rule, int depth,
                                   const imex_value *values) {
    return rule->first[depth] * values[0] + rule->second[depth] * values[1];
}

/* A component at a point that may lie beyond the walls, from the values in a view that starts at
 * slice 0. If the view has none they are zeros. In a corner the earlier axis's rule comes last. */
IMEX_FORMULA double imex_extended_value(const imex_box_plan *plan, const imex_box_view *u,
                                        int component, const int64_t point[3]) {
    int64_t at[3] = {point[0], point[1], point[2]};
    double sum = 0, factor = 1;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t n = plan->points[axis], index = at[axis] + (axis == 0 ? plan->origin : 0);
        if (plan->periodic[axis]) {
            at[axis] = axis == 0 ? at[axis] : imex_wrap(index, n);
        } else if (index < 0 || index >= n) {
            const int side = index >= n, depth = (int)(side ? index - n : -1 - index);
            const imex_ghost_rule *rule = imex_rule_of(plan, component, axis, side);
            sum += factor * imex_wall_part(rule, depth,
                                           plan->wall_values + rule->values +
                                               imex_offset_of(rule->stride, at));
            factor *= rule->mirror[depth];
            at[axis] = imex_mirror_image(plan, axis, side, depth);
        }
    }
    if (!u->values)
        return sum;
    return sum + factor * u->values[component * u->component + imex_offset_of(u->stride, at)];
}

IMEX_FORMULA imex_complex imex_tap_weight(const imex_box_plan *plan, const imex_tap *tap,
                                          int64_t slice) {
    const double factor = tap->profile ? plan->numbers[tap->profile + slice] : 1;
    const imex_complex weight = {factor * tap->weight.re, factor * tap->weight.im};
    return weight;
}

IMEX_FORMULA bool imex_tap_is_central(const imex_tap *tap) {
    return tap->offset[0] == 0 && tap->offset[1] == 0 && tap->offset[2] == 0;
}

IMEX_FORMULA int64_t imex_tap_offset(const imex_tap *tap, const int64_t stride[3]) {
    return tap->offset[0] * stride[0] + tap->offset[1] * stride[1] + tap->offset[2] * stride[2];
}

/* A field's M u or A u at a point of this slice, where the view starts. It must hold the ghosts. */
IMEX_FORMULA imex_complex imex_product_at(const imex_box_plan *plan, int field, imex_matrix matrix,
                                          const imex_box_view *u, int64_t slice) {
    const imex_operator_plan *sum = imex_operator_of(plan, field, matrix);
    const imex_value *re = u->values + plan->fields[field].component * u->component,
                     *im = plan->fields[field].parts == 2 ? re + u->component : NULL;
    imex_complex product = {0, 0};
    for (int k = 0; k < sum->taps; k++) {
        const imex_tap *tap = &plan->taps[sum->first_tap + k];
        const int64_t offset = imex_tap_offset(tap, u->stride);
        const bool is_central = imex_tap_is_central(tap);
        const imex_complex change = {re[offset] - (is_central ? 0 : re[0]),
                                     im ? im[offset] - (is_central ? 0 : im[0]) : 0};
        const imex_complex next = imex_multiply(imex_tap_weight(plan, tap, slice), change);
        product.re += next.re;
        product.im += next.im;
    }
    return product;
}

/* Whether a stencil at this index may reach a ghost value. */
IMEX_FORMULA bool imex_is_near_wall(const imex_box_plan *plan, int axis, int64_t at) {
    const int64_t index = at + (axis == 0 ? plan->origin : 0), reach = plan->halo < 2 ? 1 : 2;
    return !plan->periodic[axis] && (index < reach || index >= plan->points[axis] - reach);
}

/* Moves the wall values' share of (M - gamma A) Y to the right-hand side, at one point of a
 * register of values. What is left is a solve between walls whose values are zero. */
IMEX_FORMULA void imex_lift_at(const imex_box_plan *plan, int field, double gamma, imex_value *u,
                               const int64_t at[3]) {
    const imex_field_plan *own = &plan->fields[field];
    const imex_box_view zeros = {NULL, 0, {0, 0, 0}},
                        right_side = imex_values_view(plan, u, plan->components);
    imex_complex share = {0, 0};
    for (int is_mass = 0; is_mass < 2; is_mass++) {
        const imex_operator_plan *sum = imex_operator_of(plan, field, (imex_matrix)is_mass);
        for (int k = 0; k < sum->taps; k++) {
            const imex_tap *tap = &plan->taps[sum->first_tap + k];
            const int64_t to[3] = {at[0] + tap->offset[0], at[1] + tap->offset[1],
                                   at[2] + tap->offset[2]};
            if ((uint64_t)(to[0] + plan->origin) < (uint64_t)plan->points[0] &&
                (uint64_t)to[1] < (uint64_t)plan->points[1] &&
                (uint64_t)to[2] < (uint64_t)plan->points[2])
                continue;
            const imex_complex ghost = {
                imex_extended_value(plan, &zeros, own->component, to),
                own->parts == 2 ? imex_extended_value(plan, &zeros, own->component + 1, to) : 0};
            const imex_complex next = imex_multiply(imex_tap_weight(plan, tap, at[0]), ghost);
            share.re += (is_mass ? 1 : -gamma) * next.re;
            share.im += (is_mass ? 1 : -gamma) * next.im;
        }
    }
    imex_value *value = u + own->component + imex_offset_of(right_side.stride, at);
    value[0] -= share.re;
    if (own->parts == 2)
        value[1] -= share.im;
}

#endif
