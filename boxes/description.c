#include "boxes/description.h"

#include <stdlib.h>
#include <string.h>

imex_box *imex_create_box(int axes, const imex_axis *axis, int fields,
                          const imex_field_kind *kinds) {
    imex_box *box = calloc(1, sizeof *box);
    imex_box_field *list = calloc((size_t)fields, sizeof *list);
    if (!box || !list) {
        free(box);
        free(list);
        return NULL;
    }
    *box = (imex_box){axes, fields, .fields = list};
    for (int a = 0; a < IMEX_BOX_AXES; a++)
        box->axis[a] = a < axes ? axis[a] : (imex_axis){1, 0, 1, IMEX_PERIODIC};
    for (int f = 0; f < fields; f++) {
        list[f].component = box->components;
        list[f].parts = kinds && kinds[f] == IMEX_COMPLEX_FIELD ? 2 : 1;
        box->components += list[f].parts;
    }
    return box;
}

void imex_destroy_box(imex_box *box) {
    if (!box)
        return;
    free(box->fields);
    free(box->monomials);
    free(box);
}

int64_t imex_box_bytes(const imex_box *box) {
    if (!box)
        return 0;
    return (int64_t)(sizeof *box + (size_t)box->field_count * sizeof *box->fields +
                     (size_t)box->monomial_count * sizeof *box->monomials);
}

static bool are_alike(const imex_monomial *a, const imex_monomial *b) {
    return memcmp(a->order, b->order, sizeof a->order) == 0 && a->factor == b->factor &&
           a->diffusivity == b->diffusivity && a->user == b->user;
}

/* Adds the term times so many Laplacians. Returns false if there is no room. */
static bool gather(imex_operator *sum, imex_monomial term, int laplacians, int axes) {
    for (int a = 0; laplacians > 0 && a < axes; a++) {
        imex_monomial next = term;
        next.order[a] += 2;
        if (!gather(sum, next, laplacians - 1, axes))
            return false;
    }
    if (laplacians > 0)
        return true;
    imex_monomial *like = sum->terms;
    while (like < sum->terms + sum->count && !are_alike(like, &term))
        like++;
    if (like == sum->terms + IMEX_MAX_BOX_TERMS)
        return false;
    if (like < sum->terms + sum->count) {
        term.coefficient.re += like->coefficient.re;
        term.coefficient.im += like->coefficient.im;
    } else {
        sum->count++;
    }
    *like = term;
    return true;
}

static void list_given(const imex_box *box, int owner, imex_operator *given) {
    given->count = 0;
    for (int k = 0; k < box->monomial_count; k++)
        if (box->monomials[k].owner == owner)
            given->terms[given->count++] = box->monomials[k];
}

imex_status imex_add_monomials(imex_box *box, int owner, const imex_box_term *term,
                               imex_report *report) {
    imex_operator sum;
    list_given(box, owner, &sum);
    const int others = box->monomial_count - sum.count;
    const imex_monomial plain = {owner,
                                 {term->order[0], term->order[1], term->order[2]},
                                 {term->coefficient, term->imaginary},
                                 term->factor,
                                 term->diffusivity,
                                 term->factor || term->diffusivity ? term->user : NULL};
    if (!gather(&sum, plain, term->laplacians, box->axes))
        return imex_fail(report, IMEX_BAD_ARGUMENT,
                         "a field's M or A can have %d terms, with its Laplacians written out; "
                         "join those that differ only in their profiles",
                         IMEX_MAX_BOX_TERMS);
    imex_monomial *all = malloc((size_t)(others + sum.count) * sizeof *all), *next = all;
    if (!all)
        return imex_fail(report, IMEX_NO_MEMORY, "out of memory for a box's terms");
    for (int k = 0; k < box->monomial_count; k++)
        if (box->monomials[k].owner != owner)
            *next++ = box->monomials[k];
    memcpy(next, sum.terms, (size_t)sum.count * sizeof *next);
    free(box->monomials);
    box->monomials = all;
    box->monomial_count = others + sum.count;
    return IMEX_OK;
}

void imex_find_operator(const imex_box *box, int owner, imex_operator *found) {
    list_given(box, owner, found);
    if (found->count == 0 && owner < 2 * box->field_count && owner % 2 == IMEX_MASS)
        found->terms[found->count++] = (imex_monomial){owner, .coefficient = {1, 0}};
    int kept = 0;
    for (int k = 0; k < found->count; k++)
        if (found->terms[k].coefficient.re != 0 || found->terms[k].coefficient.im != 0)
            found->terms[kept++] = found->terms[k];
    found->count = kept;
}

bool imex_box_has_terms(const imex_box *box, imex_matrix matrix) {
    for (int k = 0; k < box->monomial_count; k++) {
        const int owner = box->monomials[k].owner;
        if (owner < 2 * box->field_count && owner % 2 == (int)matrix)
            return true;
    }
    return false;
}

int imex_highest_order(const imex_box *box, int field, int axis) {
    int highest = 0;
    for (imex_matrix matrix = IMEX_STIFF; matrix <= IMEX_MASS; matrix++) {
        imex_operator found;
        imex_find_operator(box, imex_owner(field, matrix), &found);
        for (int k = 0; k < found.count; k++)
            highest = found.terms[k].order[axis] > highest ? found.terms[k].order[axis] : highest;
    }
    return highest;
}
