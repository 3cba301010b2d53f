/* A box turned into tables that kernels read, on the host or on a GPU. Slices are counted from this
 * rank's first. A table of numbers is named by its offset, and 0 names none. */
#ifndef IMEXRK_BOXES_PLAN_H
#define IMEXRK_BOXES_PLAN_H

#include <imexrk/detail/box_slab.h>
#include <imexrk/detail/grid.h>

enum { IMEX_MOST_VARYING_TERMS = 12 };

/* The functions in which an axis is expanded: cos + sin if it is periodic, and otherwise cosines or
 * sines, by the kinds of its lower and upper walls. */
typedef enum {
    IMEX_SLOPE_SLOPE,
    IMEX_VALUE_SLOPE,
    IMEX_SLOPE_VALUE,
    IMEX_VALUE_VALUE,
    IMEX_HARTLEY,
    IMEX_BASIS_KINDS
} imex_basis_kind;

typedef struct {
    imex_basis_kind kind;
    int64_t points;
    int64_t odd, even;       /* of each mode, the symbols of d/dx over i, and of d^2/dx^2 */
    int64_t mixing, twiddle; /* all the real parts, and then the imaginary; see boxes/basis.h */
} imex_basis;

typedef struct {
    int component, parts;
    int reach[2]; /* of A and of M, along the first axis */
    int transformed,
        odd; /* a bit for each axis that is transformed; and that has an odd derivative */
    int basis[3];
    bool varies;               /* along the first axis */
    bool has_stiff;            /* A is not zero */
    bool has_mass;             /* M is not the identity */
    bool is_held;              /* M has a null mode, the mean, which therefore keeps its value */
    bool has_plain_stiff_term; /* one with no derivative */
} imex_field_plan;

typedef struct {
    imex_complex coefficient;
    int order[3];
    int64_t rows; /* if it varies, entry d of slice s's stencil is at rows + d slices + s */
} imex_term_plan;

/* A product is the sum of weight (u[offset] - u[0]), which leaves a uniform field no round-off. A
 * tap with no offset weighs u[0] itself. */
typedef struct {
    imex_complex weight;
    int offset[3];
    int64_t profile; /* a factor for each slice */
} imex_tap;

typedef struct {
    int first_term, terms, first_tap, taps;
} imex_operator_plan;

/* The ghost value at depth d is mirror[d] times its mirror image, plus first[d] and second[d] times
 * the two wall values. Those of point p are at wall_values[values + p . stride]. */
typedef struct {
    double mirror[IMEX_MAX_BOX_HALO], first[IMEX_MAX_BOX_HALO], second[IMEX_MAX_BOX_HALO];
    int64_t values, stride[3];
} imex_ghost_rule;

typedef struct {
    int axes, field_count, components, halo, at_nodes;
    bool periodic[3];
    int64_t points[3];      /* in the whole box */
    int64_t origin, slices; /* this rank's */
    int64_t plane, width;   /* points and values in a slice */
    double start, spacing;  /* of the first axis, if it is even */
    int64_t coordinates[3]; /* with a wall margin each way; an even line has none */
    int64_t widths;         /* of a stretched axis's cells */

    imex_field_plan *fields;
    imex_operator_plan *operators;
    imex_term_plan *terms;
    imex_tap *taps;
    imex_ghost_rule *rules;
    imex_basis *bases;
    double *numbers;
    imex_value *wall_values;
} imex_box_plan;

IMEX_FORMULA const imex_operator_plan *imex_operator_of(const imex_box_plan *plan, int field,
                                                        imex_matrix matrix) {
    return &plan->operators[2 * field + (int)matrix];
}

IMEX_FORMULA imex_ghost_rule *imex_rule_of(const imex_box_plan *plan, int component, int axis,
                                           int side) {
    return &plan->rules[(component * plan->axes + axis) * 2 + side];
}

/* M - gamma A is the identity. */
IMEX_FORMULA bool imex_needs_no_solve(const imex_field_plan *field, double gamma) {
    return !field->has_mass && (gamma == 0 || !field->has_stiff);
}

/* A register of values holds a point's components side by side. */
IMEX_FORMULA imex_box_view imex_values_view(const imex_box_plan *plan, imex_value *u,
                                            int components) {
    const imex_box_view view = {
        u, 1, {plan->plane * components, plan->points[2] * components, components}};
    return view;
}

/* In each slice of a register of modes, the components lie one after another. */
IMEX_FORMULA imex_box_view imex_modes_view(const imex_box_plan *plan, imex_value *u,
                                           int components) {
    const imex_box_view view = {u, plan->plane, {plan->plane * components, plan->points[2], 1}};
    return view;
}

/* The view that starts at this component and slice. */
IMEX_FORMULA imex_box_view imex_view_from(imex_box_view view, int component, int64_t slice) {
    view.values += component * view.component + slice * view.stride[0];
    return view;
}

IMEX_FORMULA int64_t imex_offset_of(const int64_t stride[3], const int64_t at[3]) {
    return at[0] * stride[0] + at[1] * stride[1] + at[2] * stride[2];
}

/* The point of this number, counted with the last axis fastest. */
IMEX_FORMULA void imex_locate(const imex_box_plan *plan, int64_t number, int64_t at[3]) {
    at[0] = number / plan->plane;
    at[1] = number % plan->plane / plan->points[2];
    at[2] = number % plan->points[2];
}

#endif
