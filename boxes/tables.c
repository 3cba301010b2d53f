/* The tables are sized and filled by the same code, which writes nothing while it has no memory. */
#include "boxes/tables.h"

#include "boxes/basis.h"
#include "boxes/geometry.h"
#include "boxes/walls.h"

#include <stdlib.h>

typedef struct {
    const imex_box *box;
    imex_box_plan *plan;
    imex_table_sizes used;
    int unsound_field; /* one whose profile is not finite at `unsound_point`, or -1 */
    double unsound_point;
} builder;

imex_box_plan imex_outline_plan(const imex_box *box, const imex_grid *part, int halo) {
    imex_box_plan plan = {box->axes, box->field_count, box->components, halo,
                          box->axis[0].at_nodes != 0};
    for (int a = 0; a < IMEX_BOX_AXES; a++) {
        plan.periodic[a] = imex_is_periodic(&box->axis[a]);
        plan.points[a] = box->axis[a].points;
    }
    plan.origin = part->origin;
    plan.slices = part->slices;
    plan.plane = plan.points[1] * plan.points[2];
    plan.width = part->width;
    plan.start = imex_axis_point(&box->axis[0], 0);
    plan.spacing = imex_axis_spacing(&box->axis[0]);
    return plan;
}

static imex_basis_kind basis_kind(const imex_box *box, int field, int axis) {
    const imex_box_wall *walls = box->fields[field].walls[axis];
    if (imex_is_periodic(&box->axis[axis]))
        return IMEX_HARTLEY;
    return (imex_basis_kind)((walls[0].kind == IMEX_DIRICHLET) +
                             2 * (walls[1].kind == IMEX_DIRICHLET));
}

/* Whether its walls let a field be any constant. */
static bool is_free(const imex_box *box, int field) {
    for (int a = 0; a < box->axes; a++)
        for (int side = 0; side < 2; side++) {
            const imex_box_wall *wall = &box->fields[field].walls[a][side];
            if (wall->kind && wall->kind != IMEX_NEUMANN &&
                !(wall->kind == IMEX_ROBIN && wall->robin == 0))
                return false;
        }
    return true;
}

imex_field_plan imex_plan_field(const imex_box *box, int field) {
    imex_field_plan own = {box->fields[field].component, box->fields[field].parts};
    bool has_plain_term[2] = {false, false};
    for (imex_matrix matrix = IMEX_STIFF; matrix <= IMEX_MASS; matrix++) {
        imex_operator sum;
        imex_find_operator(box, imex_owner(field, matrix), &sum);
        for (const imex_monomial *term = sum.terms; term < sum.terms + sum.count; term++) {
            const bool is_plain = imex_total_order(term->order) == 0;
            const bool is_one = is_plain && !imex_monomial_varies(box, term) &&
                                term->coefficient.re == 1 && term->coefficient.im == 0;
            has_plain_term[matrix] = has_plain_term[matrix] || is_plain;
            own.has_stiff = own.has_stiff || matrix == IMEX_STIFF;
            own.has_mass = own.has_mass || (matrix == IMEX_MASS && !is_one);
            own.varies = own.varies || imex_monomial_varies(box, term);
            own.reach[matrix] = (int)imex_max(own.reach[matrix], (term->order[0] + 1) / 2);
            for (int a = box->is_spectral ? 0 : 1; a < box->axes; a++) {
                own.transformed |= (term->order[a] > 0) << a;
                own.odd |= term->order[a] % 2 << a;
            }
        }
    }
    own.transformed = box->is_spectral ? (1 << box->axes) - 1 : own.transformed;
    own.is_held = !has_plain_term[IMEX_MASS] && is_free(box, field);
    own.has_plain_stiff_term = has_plain_term[IMEX_STIFF];
    for (int a = 0; a < IMEX_BOX_AXES; a++)
        own.basis[a] = a * IMEX_BASIS_KINDS + (int)basis_kind(box, field, a);
    return own;
}

static int64_t take_numbers(builder *build, int64_t count) {
    build->used.numbers += count;
    return build->used.numbers - count;
}

static void list_coordinates(builder *build) {
    imex_box_plan *plan = build->plan;
    const int64_t margin = imex_wall_margin(plan);
    const bool is_stretched = build->box->axis[0].stretch != 0;
    for (int a = plan->axes == 1 && !is_stretched; a < plan->axes; a++) {
        const int64_t count = a == 0 ? plan->slices : plan->points[a];
        plan->coordinates[a] = take_numbers(build, count + 2 * margin) + margin;
        for (int64_t j = -margin; plan->numbers && j < count + margin; j++)
            plan->numbers[plan->coordinates[a] + j] =
                imex_axis_point(&build->box->axis[a], j + (a == 0 ? plan->origin : 0));
    }
    plan->widths = is_stretched ? take_numbers(build, plan->slices) : 0;
    for (int64_t j = 0; is_stretched && plan->numbers && j < plan->slices; j++)
        plan->numbers[plan->widths + j] = imex_cell_width(build->box->axis, j + plan->origin);
}

/* How far mode k's phase turns from point to point. */
static double angle_of(const imex_basis *basis, int64_t k) {
    const int64_t n = basis->points;
    if (basis->kind == IMEX_HARTLEY)
        return 2 * M_PI * (double)(2 * k > n ? k - n : k) / (double)n;
    const double half_waves = (double)k + (imex_is_quarter_wave(basis->kind) ? 0.5 : 0);
    const bool is_sine = basis->kind == IMEX_VALUE_VALUE || basis->kind == IMEX_VALUE_SLOPE;
    return M_PI * (is_sine ? (double)n - half_waves : half_waves) / (double)n;
}

static void set_phase(double *real_part, int64_t points, double size, double angle) {
    real_part[0] = size * cos(angle);
    real_part[points] = size * sin(angle);
}

static void fill_basis(const builder *build, const imex_basis *basis, double h) {
    const bool is_exact = build->box->is_spectral, is_quarter = imex_is_quarter_wave(basis->kind);
    const int64_t n = basis->points;
    double *numbers = build->plan->numbers;
    for (int64_t k = 0; k < n; k++) {
        const double angle = angle_of(basis, k), chord = is_exact ? angle : 2 * sin(angle / 2);
        if (basis->odd)
            numbers[basis->odd + k] = 2 * k == n ? 0 : (is_exact ? angle : sin(angle)) / h;
        numbers[basis->even + k] = -chord * chord / (h * h);
        if (basis->mixing)
            set_phase(numbers + basis->mixing + k, n, M_SQRT1_2,
                      is_quarter ? -M_PI * (double)(2 * k + 1) / (double)(4 * n)
                      : k == 0   ? M_PI / 4
                                 : -M_PI * (double)k / (double)(2 * n));
        if (basis->twiddle)
            set_phase(numbers + basis->twiddle + k, n, 1,
                      -M_PI * (double)imex_place_in_fft(basis, k) / (double)n);
    }
}

static void list_fields_and_bases(builder *build) {
    bool is_used[IMEX_BOX_AXES * IMEX_BASIS_KINDS] = {false};
    for (int f = 0; f < build->box->field_count; f++) {
        const imex_field_plan field = imex_plan_field(build->box, f);
        for (int a = 0; a < IMEX_BOX_AXES; a++)
            is_used[field.basis[a]] = is_used[field.basis[a]] || field.transformed >> a & 1;
        if (build->plan->fields)
            build->plan->fields[f] = field;
    }
    for (int b = 0; b < IMEX_BOX_AXES * IMEX_BASIS_KINDS; b++) {
        const imex_axis *axis = &build->box->axis[b / IMEX_BASIS_KINDS];
        imex_basis basis = {(imex_basis_kind)(b % IMEX_BASIS_KINDS), axis->points};
        if (is_used[b]) {
            const bool is_periodic = basis.kind == IMEX_HARTLEY;
            basis.odd = is_periodic ? take_numbers(build, basis.points) : 0;
            basis.even = take_numbers(build, basis.points);
            basis.mixing = is_periodic ? 0 : take_numbers(build, 2 * basis.points);
            basis.twiddle =
                imex_is_quarter_wave(basis.kind) ? take_numbers(build, 2 * basis.points) : 0;
        }
        if (is_used[b] && build->plan->numbers)
            fill_basis(build, &basis, imex_axis_spacing(axis));
        if (build->plan->bases)
            build->plan->bases[b] = basis;
    }
}

static int64_t list_rows(builder *build, const imex_monomial *term) {
    const imex_box_plan *plan = build->plan;
    const int reach = (term->order[0] + 1) / 2;
    const int64_t rows = take_numbers(build, (2 * reach + 1) * plan->slices) + reach * plan->slices;
    for (int64_t s = 0; plan->numbers && s < plan->slices; s++) {
        double row[5];
        imex_monomial_row(build->box->axis, term, plan->origin + s, row);
        for (int d = -reach; d <= reach; d++)
            plan->numbers[rows + d * plan->slices + s] = row[2 + d];
        if (!isfinite(row[2] + row[3]) && build->unsound_field < 0) {
            build->unsound_field = term->owner / 2;
            build->unsound_point = imex_axis_point(build->box->axis, plan->origin + s);
        }
    }
    return rows;
}

/* Taps with no profile are gathered by their offsets. Sizing leaves room as if none were. */
static void add_tap(builder *build, imex_operator_plan *sum, imex_tap tap) {
    build->used.taps++;
    if (!build->plan->taps)
        return;
    imex_tap *like = build->plan->taps + sum->first_tap, *end = like + sum->taps;
    while (like < end && (like->profile != tap.profile ||
                          memcmp(like->offset, tap.offset, sizeof tap.offset) != 0))
        like++;
    if (like < end) {
        tap.weight.re += like->weight.re;
        tap.weight.im += like->weight.im;
    } else {
        sum->taps++;
    }
    *like = tap;
}

static void list_taps(builder *build, imex_operator_plan *sum, const imex_term_plan *term) {
    double rows[IMEX_BOX_AXES][5];
    for (int a = 0; a < IMEX_BOX_AXES; a++)
        imex_difference_row(&build->box->axis[a], term->order[a], 0, rows[a]);
    for (int d = -2; term->rows && d <= 2; d++)
        rows[0][2 + d] = 2 * abs(d) <= term->order[0] + 1;
    for (int k = 0; k < 125; k++) {
        const int i = k / 25, j = k / 5 % 5, l = k % 5;
        const double weight = rows[0][i] * rows[1][j] * rows[2][l];
        const imex_tap tap = {{weight * term->coefficient.re, weight * term->coefficient.im},
                              {i - 2, j - 2, l - 2},
                              term->rows ? term->rows + (i - 2) * build->plan->slices : 0};
        if (weight != 0 && (k != 62 || imex_total_order(term->order) == 0))
            add_tap(build, sum, tap);
    }
}

static void list_operator(builder *build, int owner) {
    imex_operator given;
    imex_find_operator(build->box, owner, &given);
    imex_operator_plan sum = {build->used.terms, given.count, build->used.taps};
    for (const imex_monomial *next = given.terms; next < given.terms + given.count; next++) {
        const imex_term_plan term = {next->coefficient,
                                     {next->order[0], next->order[1], next->order[2]},
                                     imex_monomial_varies(build->box, next) ? list_rows(build, next)
                                                                            : 0};
        if (build->plan->terms)
            build->plan->terms[build->used.terms] = term;
        build->used.terms++;
        if (!build->box->is_spectral)
            list_taps(build, &sum, &term);
    }
    if (build->plan->operators)
        build->plan->operators[owner] = sum;
}

static builder build_tables(const imex_box *box, imex_box_plan *plan) {
    builder build = {box, plan, {.numbers = 1}, -1};
    list_coordinates(&build);
    list_fields_and_bases(&build);
    for (int owner = 0; owner < imex_operator_count(box); owner++)
        list_operator(&build, owner);
    build.used.wall_values = imex_list_ghost_rules(box, plan);
    return build;
}

imex_table_sizes imex_size_tables(const imex_box *box, imex_box_plan *outline) {
    return build_tables(box, outline).used;
}

#define TAKE(table, count) ((table) = imex_arena_alloc(arena, (count) * (int64_t)sizeof *(table)))

void imex_lay_out_tables(const imex_box *box, imex_table_sizes sizes, imex_arena *arena,
                         imex_box_plan *plan) {
    TAKE(plan->fields, box->field_count);
    TAKE(plan->operators, imex_operator_count(box));
    TAKE(plan->terms, sizes.terms);
    TAKE(plan->taps, sizes.taps);
    TAKE(plan->rules, 2 * box->axes * box->components);
    TAKE(plan->bases, IMEX_BOX_AXES * IMEX_BASIS_KINDS);
    TAKE(plan->numbers, sizes.numbers);
    TAKE(plan->wall_values, sizes.wall_values);
}

imex_status imex_fill_tables(const imex_box *box, imex_box_plan *plan, imex_report *report) {
    const builder build = build_tables(box, plan);
    if (build.unsound_field < 0)
        return IMEX_OK;
    return imex_fail(report, IMEX_BAD_ARGUMENT,
                     "a profile of field %d is not finite at or beside x = %g", build.unsound_field,
                     build.unsound_point);
}
