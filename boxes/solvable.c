#include "boxes/solvable.h"

#include "boxes/geometry.h"
#include "boxes/tables.h"
#include "kernels/arena.h"

#define REFUSE_UNLESS(condition, ...)                                                              \
    if (!(condition))                                                                              \
    return imex_fail(report, IMEX_BAD_ARGUMENT, __VA_ARGS__)

static imex_status check_wall(const imex_box *box, int field, int axis, int side,
                              imex_report *report) {
    const imex_wall_kind kind = box->fields[field].walls[axis][side].kind;
    const int order = imex_highest_order(box, field, axis);
    REFUSE_UNLESS(kind || order == 0,
                  "field %d has derivatives along axis %d, but no condition at its %s wall; call "
                  "imex_set_box_wall",
                  field, axis, side ? "upper" : "lower");
    REFUSE_UNLESS(axis == 0 || (kind != IMEX_ROBIN && kind != IMEX_CLAMPED),
                  "field %d has a %s wall on axis %d, but only one axis, the first, can have Robin "
                  "or clamped walls; "
                  "declare that axis first, and make those of the others Dirichlet or Neumann",
                  field, kind == IMEX_ROBIN ? "Robin" : "clamped", axis);
    REFUSE_UNLESS(kind != IMEX_ROBIN || order <= 2,
                  "field %d has a derivative of order %d across a Robin wall, which gives only one "
                  "condition; use a Dirichlet, Neumann or clamped wall",
                  field, order);
    REFUSE_UNLESS(kind != IMEX_CLAMPED || order > 2,
                  "field %d has a clamped wall, whose two conditions are too many for a derivative "
                  "of order %d; use a Dirichlet wall",
                  field, order);
    REFUSE_UNLESS(!box->axis[axis].at_nodes || kind == IMEX_DIRICHLET || kind == IMEX_CLAMPED,
                  "the walls of an axis at nodes must be Dirichlet or clamped, and one of field "
                  "%d's is not; leave at_nodes as 0",
                  field);
    return IMEX_OK;
}

/* Whether it takes a field with no mean to another, between walls that let nothing through. */
static bool keeps_mean(const imex_box *box, const imex_monomial *term) {
    return term->order[1] + term->order[2] > 0 ||
           (!term->factor && (term->order[0] % 2 == 0 || imex_is_periodic(box->axis)));
}

static imex_status check_terms(const imex_box *box, int field, imex_report *report) {
    const bool is_held = imex_plan_field(box, field).is_held;
    int varying = 0;
    for (imex_matrix matrix = IMEX_STIFF; matrix <= IMEX_MASS; matrix++) {
        imex_operator sum;
        imex_find_operator(box, imex_owner(field, matrix), &sum);
        REFUSE_UNLESS(sum.count > 0 || matrix == IMEX_STIFF,
                      "field %d's M is zero, so its equation has no time derivative; solve such a "
                      "constraint in a g from imex_set_explicit_array, or differentiate it in time",
                      field);
        for (const imex_monomial *term = sum.terms; term < sum.terms + sum.count; term++) {
            varying += imex_monomial_varies(box, term);
            REFUSE_UNLESS(!is_held || keeps_mean(box, term),
                          "field %d's M says nothing of its mean, which is held, but a term with a "
                          "factor or with an "
                          "odd derivative across the walls would change it; move that term into g, "
                          "or use a diffusivity",
                          field);
            for (int a = 1; a < box->axes; a++)
                REFUSE_UNLESS(term->order[a] % 2 == 0 || imex_is_periodic(&box->axis[a]),
                              "field %d has an odd derivative along axis %d, which has walls; "
                              "move that term into g, or declare that axis first",
                              field, a);
        }
    }
    REFUSE_UNLESS(
        varying == 0 || !box->is_spectral,
        "field %d has a profile, but a spectral box needs constant coefficients; move the "
        "part that varies into g",
        field);
    REFUSE_UNLESS(varying <= IMEX_MOST_VARYING_TERMS,
                  "field %d has %d terms that vary along the first axis, with its Laplacians "
                  "written out, and the limit is %d; move some into g",
                  field, varying, IMEX_MOST_VARYING_TERMS);
    return IMEX_OK;
}

static imex_status check_other_terms(const imex_box *box, const imex_system *system,
                                     imex_report *report) {
    const imex_term *g = &system->nonstiff;
    const bool has_cells = system->stiff.kind == IMEX_TERM_CELLS;
    REFUSE_UNLESS((has_cells || system->stiff.kind == IMEX_TERM_ABSENT) && !imex_has_mass(system) &&
                      !system->solve && !system->walls && !system->jacobian.is_declared,
                  "a box has its own matrices, solver and walls, from imex_add_box_term and "
                  "imex_set_box_wall; to give yours, call imex_set_grid instead");
    REFUSE_UNLESS(g->kind != IMEX_TERM_BLOCKS || g->on_box || g->launch_on_box,
                  "on a box, g must come from imex_set_box_explicit or imex_set_explicit_array");
    REFUSE_UNLESS(!has_cells || system->stiff.species == box->components,
                  "the pointwise f has %d species, but the box has %d components",
                  system->stiff.species, box->components);
    REFUSE_UNLESS(!has_cells || box->axes == 1 || !imex_box_has_terms(box, IMEX_STIFF),
                  "a pointwise f and a box's A can both be implicit only on a line; on %d axes, "
                  "move one of them into g",
                  box->axes);
    return IMEX_OK;
}

static imex_status check_spectral(const imex_box *box, const imex_system *system,
                                  imex_report *report) {
    const imex_term *g = &system->nonstiff;
    REFUSE_UNLESS(box->is_spectral || box->derivative_count == 0,
                  "imex_add_box_derivative needs a spectral box; otherwise give g a halo, and take "
                  "differences in it");
    if (!box->is_spectral)
        return IMEX_OK;
    for (int a = 0; a < box->axes; a++)
        REFUSE_UNLESS(imex_is_periodic(&box->axis[a]),
                      "a spectral box must be periodic, but axis %d has walls; use differences", a);
    REFUSE_UNLESS(g->halo == 0 && g->kind != IMEX_TERM_ARRAY,
                  "a spectral box needs a g from imex_set_box_explicit, with no halo; get its "
                  "derivatives from imex_add_box_derivative");
    REFUSE_UNLESS(system->stiff.kind != IMEX_TERM_CELLS,
                  "a spectral box cannot have a pointwise stiff f; move it into g, or use "
                  "differences");
    return IMEX_OK;
}

static int halo_of(const imex_box *box, imex_matrix matrix) {
    int halo = 0;
    for (int f = 0; f < box->field_count && !box->is_spectral; f++) {
        imex_operator sum;
        imex_find_operator(box, imex_owner(f, matrix), &sum);
        for (int k = 0; k < sum.count; k++)
            for (int a = 0; a < box->axes; a++)
                halo = (int)imex_max(halo, (sum.terms[k].order[a] + 1) / 2);
    }
    return halo;
}

imex_status imex_take_box_terms(const imex_box *box, imex_system *system, imex_report *report) {
    IMEX_TRY(check_other_terms(box, system, report));
    IMEX_TRY(check_spectral(box, system, report));
    for (int f = 0; f < box->field_count; f++) {
        IMEX_TRY(check_terms(box, f, report));
        for (int k = 0; k < 2 * box->axes; k++)
            if (!imex_is_periodic(&box->axis[k / 2]))
                IMEX_TRY(check_wall(box, f, k / 2, k % 2, report));
    }
    imex_term *stiff = &system->stiff;
    if (stiff->kind != IMEX_TERM_CELLS || imex_box_has_terms(box, IMEX_STIFF)) {
        stiff->adds_cells = stiff->kind == IMEX_TERM_CELLS;
        stiff->kind = IMEX_TERM_BLOCKS;
        stiff->name = stiff->adds_cells ? stiff->name : "stiff matrix";
        stiff->halo = halo_of(box, IMEX_STIFF);
    }
    if (imex_box_has_terms(box, IMEX_MASS) && !box->is_spectral) /* which divides by M instead */
        system->mass = (imex_term){IMEX_TERM_BLOCKS, "mass matrix", halo_of(box, IMEX_MASS)};
    for (int a = 0; a < box->axes; a++)
        REFUSE_UNLESS(
            imex_is_periodic(&box->axis[a]) || box->axis[a].points >= imex_widest_halo(system),
            "axis %d has %lld points between its walls, but the stencils need %d to mirror", a,
            (long long)box->axis[a].points, imex_widest_halo(system));
    return IMEX_OK;
}
