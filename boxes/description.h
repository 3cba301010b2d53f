/* A box, as the user described it. */
#ifndef IMEXRK_BOXES_DESCRIPTION_H
#define IMEXRK_BOXES_DESCRIPTION_H

#include "kernels/report.h"
#include <imexrk/detail/box_slab.h>
#include <imexrk/detail/formulas.h>

enum { IMEX_BOX_AXES = 3 };

/* A term without Laplacians. It belongs to operator 2 field + imex_matrix; the operators of the
 * spectral derivatives follow those of the fields. */
typedef struct {
    int owner, order[IMEX_BOX_AXES];
    imex_complex coefficient;
    imex_profile_fn *factor, *diffusivity;
    void *user;
} imex_monomial;

typedef struct {
    int count;
    imex_monomial terms[IMEX_MAX_BOX_TERMS];
} imex_operator;

typedef struct {
    int component, parts;                  /* its first component, and how many it has */
    imex_box_wall walls[IMEX_BOX_AXES][2]; /* of kind 0 if not set */
} imex_box_field;

typedef struct {
    int field, component; /* counted among the inputs, or among the outputs */
    imex_derivative_use use;
} imex_box_derivative;

/* The axes that it lacks have one point. */
typedef struct imex_box {
    int axes, field_count, components, monomial_count, derivative_count;
    int extra_components[2]; /* by imex_derivative_use */
    bool is_spectral;
    imex_axis axis[IMEX_BOX_AXES];
    imex_box_derivative derivatives[IMEX_MAX_BOX_DERIVATIVES];
    imex_box_field *fields;
    imex_monomial *monomials;
} imex_box;

/* Returns NULL if memory is exhausted. */
imex_box *imex_create_box(int axes, const imex_axis *axis, int fields,
                          const imex_field_kind *kinds);
void imex_destroy_box(imex_box *box);
int64_t imex_box_bytes(const imex_box *box);

/* Writes out its Laplacians, and gathers like terms. If it fails, the box is unchanged. */
imex_status imex_add_monomials(imex_box *box, int owner, const imex_box_term *term,
                               imex_report *report);

static inline int imex_owner(int field, imex_matrix matrix) {
    return 2 * field + (int)matrix;
}

static inline int imex_operator_count(const imex_box *box) {
    return 2 * box->field_count + box->derivative_count;
}

/* The terms that are not zero. An M that was given none is the identity. */
void imex_find_operator(const imex_box *box, int owner, imex_operator *found);

/* Whether any field was given a term in this matrix. */
bool imex_box_has_terms(const imex_box *box, imex_matrix matrix);

/* The highest derivative along an axis, in a field's M and A. */
int imex_highest_order(const imex_box *box, int field, int axis);

static inline int imex_total_order(const int order[IMEX_BOX_AXES]) {
    return order[0] + order[1] + order[2];
}

/* Whether its stencil changes from slice to slice. */
static inline bool imex_monomial_varies(const imex_box *box, const imex_monomial *term) {
    return term->factor || term->diffusivity || (box->axis[0].stretch != 0 && term->order[0] > 0);
}

#endif
