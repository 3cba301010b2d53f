/* The setters that describe a box, and its wisdom. Each changes nothing if it refuses its
 * arguments. */
#include "boxes/geometry.h"
#include "host/interface/arguments.h"
#include "kernels/traps.h"

#include <stdio.h>

#define REQUIRE_FIELD(rk, field, least)                                                            \
    IMEX_REQUIRE_BOX(rk);                                                                          \
    IMEX_REQUIRE(rk, (field) >= (least) && (field) < (rk)->system.box->field_count,                \
                 "field is %d, but the box's are 0 to %d", field,                                  \
                 (rk)->system.box->field_count - 1)

/* Why an axis cannot be had, or NULL. */
static const char *fault_of_axis(const imex_axis *axis, bool is_first) {
    const double spacing = imex_axis_spacing(axis);
    if (axis->ends != IMEX_WALLS && axis->ends != IMEX_PERIODIC)
        return "its ends must be IMEX_WALLS or IMEX_PERIODIC";
    if (!(spacing >= 1e-30 && spacing <= 1e30))
        return "`to` must lie above `from`, for a spacing from 1e-30 to 1e30";
    if (!(axis->stretch >= 0 && axis->stretch <= 10))
        return "its stretch must be from 0 to 10";
    if ((axis->stretch != 0 || axis->at_nodes) && (!is_first || imex_is_periodic(axis)))
        return "only a first axis between walls can be stretched or at nodes; declare it first";
    return axis->stretch != 0 && axis->at_nodes ? "it cannot be both stretched and at nodes" : NULL;
}

imex_status imex_set_box(imex_integrator *rk, int axes, const imex_axis *axis, int fields,
                         const imex_field_kind *kinds) {
    IMEX_REQUIRE(rk, axes >= 1 && axes <= IMEX_BOX_AXES && axis,
                 "axes is %d; it must be 1, 2 or 3, and their list not NULL", axes);
    int64_t values = fields;
    for (int f = 0; kinds && f < imex_min(fields, IMEX_MAX_SPECIES); f++) {
        IMEX_REQUIRE(rk, kinds[f] == IMEX_REAL_FIELD || kinds[f] == IMEX_COMPLEX_FIELD,
                     "kinds[%d] is %d; it must be one of imex_field_kind", f, (int)kinds[f]);
        values += kinds[f] == IMEX_COMPLEX_FIELD;
    }
    IMEX_REQUIRE(rk, fields >= 1 && values <= IMEX_MAX_SPECIES,
                 "there are %d fields with %lld components; there must be from 1 to %d", fields,
                 (long long)values, IMEX_MAX_SPECIES);
    for (int a = 0; a < axes; a++) {
        IMEX_REQUIRE(
            rk, axis[a].points >= 1 && axis[a].points <= IMEX_MAX_VALUES / values,
            "axis %d has %lld points; it needs at least 1, and the box can have 2^40 values", a,
            (long long)axis[a].points);
        const char *fault;
        IMEX_WITHOUT_TRAPS(fault = fault_of_axis(&axis[a], a == 0));
        IMEX_REQUIRE(rk, !fault, "axis %d, from %g to %g with a stretch of %g, is refused: %s", a,
                     axis[a].from, axis[a].to, axis[a].stretch, fault);
        values *= axis[a].points;
    }
    IMEX_TRY(imex_reconfigure(rk, __func__));
    imex_box *box = imex_create_box(axes, axis, fields, kinds);
    if (!box)
        return imex_fail(&rk->report, IMEX_NO_MEMORY, "imex_set_box: out of memory");
    if (rk->system.box)
        rk->system.nonstiff = (imex_term){0};
    imex_destroy_box(rk->system.box);
    rk->system.box = box;
    rk->system.grid = (imex_grid){axis->points, values / axis->points, imex_is_periodic(axis)};
    return IMEX_OK;
}

double imex_box_coordinate(const imex_integrator *rk, int axis, int64_t index) {
    const imex_box *box = rk ? rk->system.box : NULL;
    if (!box || axis < 0 || axis >= box->axes || index < 0 || index >= box->axis[axis].points)
        return NAN;
    return imex_axis_point(&box->axis[axis], index);
}

static const char *fault_of_term(const imex_box *box, int field, const imex_box_term *term) {
    if (!term)
        return "it is NULL";
    int64_t total = 2 * (int64_t)term->laplacians, highest = 0;
    for (int a = 0; a < IMEX_BOX_AXES; a++) {
        if (term->order[a] < 0 || term->laplacians < 0)
            return "its orders and its Laplacians cannot be negative";
        if (term->order[a] > 0 && a >= box->axes)
            return "it has a derivative along an axis that the box lacks";
        total += term->order[a];
        highest = imex_max(highest, term->order[a]);
    }
    if (total > 4)
        return "its derivative is beyond the fourth; move it into g";
    if (!isfinite(term->coefficient) || !isfinite(term->imaginary))
        return "its coefficient is not finite";
    if (term->imaginary != 0 && box->fields[field].parts == 1)
        return "its coefficient is complex, but the field is real; give imex_set_box "
               "IMEX_COMPLEX_FIELD";
    if (term->diffusivity && (total != 2 || highest == 1))
        return "only a second derivative along one axis, or a Laplacian, can have a diffusivity; "
               "use a factor";
    return NULL;
}

imex_status imex_add_box_term(imex_integrator *rk, int field, imex_matrix matrix,
                              const imex_box_term *term) {
    REQUIRE_FIELD(rk, field, 0);
    IMEX_REQUIRE(rk, matrix == IMEX_STIFF || matrix == IMEX_MASS,
                 "matrix is %d; it must be IMEX_STIFF or IMEX_MASS", (int)matrix);
    const char *fault = fault_of_term(rk->system.box, field, term);
    IMEX_REQUIRE(rk, !fault, "field %d's term is refused: %s", field, fault);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    return imex_add_monomials(rk->system.box, imex_owner(field, matrix), term, &rk->report);
}

imex_status imex_add_box_derivative(imex_integrator *rk, int field, imex_derivative_use use,
                                    const imex_box_term *term) {
    REQUIRE_FIELD(rk, field, 0);
    imex_box *box = rk->system.box;
    const char *fault = fault_of_term(box, field, term);
    IMEX_REQUIRE(rk, use == IMEX_INPUT || use == IMEX_OUTPUT,
                 "use is %d; it must be IMEX_INPUT or IMEX_OUTPUT", (int)use);
    IMEX_REQUIRE(rk, !fault, "field %d's term is refused: %s", field, fault);
    IMEX_REQUIRE(rk, !term->factor && !term->diffusivity,
                 "the term has a profile; multiply by that in g");
    IMEX_REQUIRE(rk, box->derivative_count < IMEX_MAX_BOX_DERIVATIVES, "a box can have only %d",
                 IMEX_MAX_BOX_DERIVATIVES);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    IMEX_TRY(imex_add_monomials(box, imex_operator_count(box), term, &rk->report));
    box->derivatives[box->derivative_count++] =
        (imex_box_derivative){field, box->extra_components[use], use};
    box->extra_components[use] += box->fields[field].parts;
    return IMEX_OK;
}

static const char *fault_of_wall(const imex_box_wall *wall) {
    if (!wall)
        return "it is NULL";
    if (wall->kind < IMEX_DIRICHLET || wall->kind > IMEX_CLAMPED)
        return "its kind must be one of imex_wall_kind";
    if (!isfinite(wall->value) || !isfinite(wall->second) || !isfinite(wall->robin))
        return "its numbers must be finite";
    if (wall->kind == IMEX_ROBIN)
        return wall->second != 0 ? "a Robin wall has no second value" : NULL;
    return wall->robin != 0 ? "only a wall of kind IMEX_ROBIN has a `robin`" : NULL;
}

imex_status imex_set_box_wall(imex_integrator *rk, int field, int axis, int side,
                              const imex_box_wall *wall) {
    REQUIRE_FIELD(rk, field, IMEX_ALL);
    imex_box *box = rk->system.box;
    IMEX_REQUIRE(rk, axis >= IMEX_ALL && axis < box->axes && side >= IMEX_ALL && side <= 1,
                 "axis is %d and side %d; they must be from 0 to %d, and 0 or 1, or else IMEX_ALL",
                 axis, side, box->axes - 1);
    IMEX_REQUIRE(rk, axis == IMEX_ALL || !imex_is_periodic(&box->axis[axis]),
                 "axis %d is periodic, and has no walls", axis);
    IMEX_REQUIRE(rk, !fault_of_wall(wall), "the wall is refused: %s", fault_of_wall(wall));
    IMEX_TRY(imex_reconfigure(rk, __func__));
    for (int f = 0; f < box->field_count; f++)
        for (int k = 0; k < 2 * box->axes; k++)
            if ((field == IMEX_ALL || field == f) && (axis == IMEX_ALL || axis == k / 2) &&
                (side == IMEX_ALL || side == k % 2) && !imex_is_periodic(&box->axis[k / 2]))
                box->fields[f].walls[k / 2][k % 2] = *wall;
    return IMEX_OK;
}

imex_status imex_set_box_spectral(imex_integrator *rk, int wanted) {
    IMEX_REQUIRE_BOX(rk);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->system.box->is_spectral = wanted != 0;
    return IMEX_OK;
}

const char *imex_save_wisdom(const imex_integrator *rk) {
    return rk && rk->stepper.box ? rk->stepper.box->wisdom : "";
}

imex_status imex_restore_wisdom(imex_integrator *rk, const char *wisdom) {
    IMEX_REQUIRE(rk, wisdom && strnlen(wisdom, IMEX_WISDOM_ROOM) < IMEX_WISDOM_ROOM,
                 "the wisdom is NULL, or longer than imex_save_wisdom gives");
    IMEX_REQUIRE(rk, rk->phase == IMEX_READY, "call imex_start first, and not from a callback");
    imex_box_run *box = rk->stepper.box;
    if (!box || !box->kernels->adopt_wisdom || !wisdom[0] || strcmp(wisdom, box->wisdom) == 0)
        return IMEX_OK;
    bool fits;
    IMEX_WITHOUT_TRAPS(fits = box->kernels->adopt_wisdom(box, wisdom));
    if (fits)
        snprintf(box->wisdom, sizeof box->wisdom, "%s", wisdom);
    else
        imex_warn(&rk->warnings, IMEX_FOREIGN_WISDOM,
                  "the saved plans of the transforms are of another FFTW, processor or box; the "
                  "run goes on with "
                  "new ones, and may differ in its last bits from the run that saved them");
    return IMEX_OK;
}
