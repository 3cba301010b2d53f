/* A ghost value at a distance s beyond a wall follows from its mirror image m by Taylor's series:
 *
 *     value:  -m + 2 u + s^2 u_nn          slope:  m + 2 s u_n + s^3 u_nnn / 3
 *
 * The nearest ghost leaves the last term out, as a second difference has no use for it, and the
 * others are shifted to match. A clamped wall gives its value to the nearest ghost, and its slope
 * to the next. Values that vary along a wall are kept for a margin beyond its edges too, by
 * quadratic extrapolation, which keeps the corners of second order. */
#include "boxes/walls.h"

#include "boxes/geometry.h"
#include "kernels/arena.h"
#include "kernels/traps.h"

enum { SHARED_ZEROS = 2 }; /* the first wall values, which serve every wall that has none */

/* The sum of s^2 or s^3 / 3 from the nearest ghost outwards, as second differences would take it.
 */
static double curvature_weight(const imex_axis *axis, int side, int depth, bool is_slope) {
    double sum = 0;
    for (int k = 1; k <= depth; k++) {
        const double s = imex_ghost_distance(axis, side, k),
                     to_face = s - imex_cell_width(axis, side ? axis->points - 1 - k : k) / 2;
        sum += (is_slope ? to_face : 2) * to_face * (s - imex_ghost_distance(axis, side, k - 1));
    }
    return sum;
}

static void weigh_ghost(const imex_axis *axis, const imex_box_wall *wall, int side, int depth,
                        imex_ghost_rule *rule) {
    const double s = imex_ghost_distance(axis, side, depth);
    double mirror = 1, first = 2 * s, second = curvature_weight(axis, side, depth, true);
    if (wall->kind == IMEX_ROBIN) {
        mirror = (1 - wall->robin * s) / (1 + wall->robin * s);
        first = 2 * s / (1 + wall->robin * s);
        second = 0;
    } else if (wall->kind == IMEX_CLAMPED && depth > 0) {
        first = 0;
        second = 2 * s;
    } else if (wall->kind == IMEX_DIRICHLET || wall->kind == IMEX_CLAMPED) {
        mirror = s == 0 ? 0 : -1;
        first = 1 - mirror;
        second = curvature_weight(axis, side, depth, false);
    }
    rule->mirror[depth] = mirror;
    rule->first[depth] = first;
    rule->second[depth] = second;
}

static bool has_values(const imex_box_wall *wall) {
    return wall->values || wall->value != 0 || wall->second != 0;
}

/* One wall's values for one component, at points [begin, end) of each axis. */
typedef struct {
    const imex_box *box;
    const imex_box_plan *plan;
    int axis, side;
    int64_t begin[3], end[3];
} face;

static face face_of(const imex_box *box, const imex_box_plan *plan, int axis, int side) {
    face wall = {box, plan, axis, side, {0, 0, 0}, {1, 1, 1}};
    for (int a = 0; a < plan->axes; a++)
        if (a != axis) {
            wall.begin[a] = -imex_wall_margin(plan);
            wall.end[a] = (a == 0 ? plan->slices : plan->points[a]) - wall.begin[a];
        }
    return wall;
}

/* Gives the rule its place among the wall values, and returns how many it takes. */
static int64_t place_values(const face *wall, int64_t first, imex_ghost_rule *rule) {
    int64_t count = 2;
    for (int a = 2; a >= 0; a--) {
        rule->stride[a] = wall->end[a] - wall->begin[a] > 1 ? count : 0;
        count *= wall->end[a] - wall->begin[a];
    }
    rule->values = first - imex_offset_of(rule->stride, wall->begin);
    return count;
}

static int64_t list_rule(const face *where, const imex_box_wall *wall, int component, int part,
                         int64_t used) {
    const imex_box_plan *plan = where->plan;
    imex_ghost_rule rule = {0};
    for (int depth = 0; depth < IMEX_MAX_BOX_HALO; depth++)
        weigh_ghost(&where->box->axis[where->axis], wall, where->side, depth, &rule);
    int64_t count = 0;
    if (wall->values) {
        count = place_values(where, used, &rule);
    } else if (has_values(wall) && part == 0) {
        count = 2;
        rule.values = used;
    }
    if (!plan->rules)
        return count;
    *imex_rule_of(plan, component + part, where->axis, where->side) = rule;
    for (int64_t k = 0; k < count; k++)
        plan->wall_values[used + k] = wall->values ? 0 : k == 0 ? wall->value : wall->second;
    return count;
}

int64_t imex_list_ghost_rules(const imex_box *box, const imex_box_plan *plan) {
    int64_t used = SHARED_ZEROS;
    for (int k = 0; plan->wall_values && k < SHARED_ZEROS; k++)
        plan->wall_values[k] = 0;
    for (const imex_box_field *field = box->fields; field < box->fields + box->field_count; field++)
        for (int k = 0; k < 2 * box->axes; k++) {
            const face where = face_of(box, plan, k / 2, k % 2);
            for (int part = 0; part < field->parts; part++)
                used +=
                    list_rule(&where, &field->walls[k / 2][k % 2], field->component, part, used);
        }
    return used;
}

bool imex_has_wall_values(const imex_box *box, int field) {
    for (int k = 0; k < 2 * box->axes; k++)
        if (has_values(&box->fields[field].walls[k / 2][k % 2]))
            return true;
    return false;
}

bool imex_walls_move(const imex_box *box) {
    for (int f = 0; f < box->field_count; f++)
        for (int k = 0; k < 2 * box->axes; k++)
            if (box->fields[f].walls[k / 2][k % 2].values)
                return true;
    return false;
}

/* Steps through a face's points, but for a rim so wide. Returns false after the last. */
static bool next_point(const face *wall, int rim, int64_t at[3]) {
    for (int a = wall->plan->axes - 1; a >= 0; a--) {
        if (a == wall->axis)
            continue;
        if (++at[a] < wall->end[a] - rim)
            return true;
        at[a] = wall->begin[a] + rim;
    }
    return false;
}

#define FOR_POINTS(wall, rim, at)                                                                  \
    for (int64_t at[3] = {(wall)->begin[0] ? (wall)->begin[0] + (rim) : 0,                         \
                          (wall)->begin[1] ? (wall)->begin[1] + (rim) : 0,                         \
                          (wall)->begin[2] ? (wall)->begin[2] + (rim) : 0},                        \
                 has_more = 1;                                                                     \
         has_more; has_more = next_point(wall, rim, at))

static int64_t whole_index(const face *wall, int axis, const int64_t at[3]) {
    return at[axis] + (axis == 0 ? wall->plan->origin : 0);
}

/* A stretched axis's points are dear to find, so they are read from the plan. */
static double point_of(const face *wall, int axis, int64_t index) {
    const imex_box_plan *plan = wall->plan;
    return axis == 0 && plan->widths ? plan->numbers[plan->coordinates[0] + index - plan->origin]
                                     : imex_axis_point(&wall->box->axis[axis], index);
}

/* Returns false if the point lies beyond an edge of the wall. */
static bool find_position(const face *wall, const int64_t at[3], double x[3]) {
    for (int a = 0; a < wall->plan->axes; a++) {
        const imex_axis *axis = &wall->box->axis[a];
        const int64_t index = whole_index(wall, a, at), own = imex_wrap(index, axis->points);
        if (a != wall->axis && own != index && !imex_is_periodic(axis))
            return false;
        x[a] = a != wall->axis ? point_of(wall, a, own) : wall->side ? axis->to : axis->from;
    }
    return true;
}

static imex_value *values_at(const face *wall, int component, const int64_t at[3]) {
    const imex_ghost_rule *rule = imex_rule_of(wall->plan, component, wall->axis, wall->side);
    return wall->plan->wall_values + rule->values + imex_offset_of(rule->stride, at);
}

static imex_status ask_user(const face *where, const imex_box_field *field, double t,
                            imex_report *report) {
    const imex_box_wall *wall = &field->walls[where->axis][where->side];
    FOR_POINTS(where, 0, at) {
        double x[3] = {0}, values[4] = {wall->value, wall->second};
        int returned = 0;
        if (find_position(where, at, x))
            IMEX_WITH_TRAPS(returned = wall->values(t, x, values, wall->user));
        if (returned != 0)
            return imex_callback_status(report, returned, "wall", t);
        if (!isfinite(0 * values[0] + 0 * values[1] + 0 * values[2] + 0 * values[3]))
            return imex_fail(report, IMEX_CALLBACK_FAILED,
                             "the values of field %d at the %s wall of axis %d are not finite at "
                             "(%g, %g, %g) and t = %.15g",
                             (int)(field - where->box->fields), where->side ? "upper" : "lower",
                             where->axis, x[0], x[1], x[2], t);
        for (int part = 0; part < field->parts; part++)
            for (int k = 0; k < 2; k++)
                values_at(where, field->component + part, at)[k] = values[2 * part + k];
    }
    return IMEX_OK;
}

/* By Lagrange's formula, through the three points nearest the edge. */
static void extrapolate(const face *wall, int component, int along) {
    const int64_t n = wall->plan->points[along], known = imex_min(n, 3);
    FOR_POINTS(wall, 0, at) {
        const int64_t index = whole_index(wall, along, at), first = index < 0 ? 0 : n - known;
        if (index >= 0 && index < n)
            continue;
        double sums[2] = {0};
        for (int64_t j = first; j < first + known; j++) {
            int64_t from[3] = {at[0], at[1], at[2]};
            from[along] += j - index;
            double weight = 1;
            for (int64_t k = first; k < first + known; k++)
                if (k != j)
                    weight *= (point_of(wall, along, index) - point_of(wall, along, k)) /
                              (point_of(wall, along, j) - point_of(wall, along, k));
            for (int k = 0; k < 2; k++)
                sums[k] += weight * values_at(wall, component, from)[k];
        }
        for (int k = 0; k < 2; k++)
            values_at(wall, component, at)[k] = sums[k];
    }
}

/* The user's condition is on lap u. Its part along the wall is known from the first condition. */
static void keep_normal_part(const face *wall, int component, int along) {
    const int64_t stride =
        imex_rule_of(wall->plan, component, wall->axis, wall->side)->stride[along];
    double row[5] = {0};
    int64_t row_index = INT64_MIN;
    FOR_POINTS(wall, 1, at) {
        const int64_t index = along == 0 ? whole_index(wall, along, at) : 0;
        if (index != row_index)
            imex_difference_row(&wall->box->axis[along], 2, index, row);
        row_index = index;
        imex_value *values = values_at(wall, component, at);
        values[1] -= row[1] * (values[-stride] - values[0]) + row[3] * (values[stride] - values[0]);
    }
}

static void complete_values(const face *wall, imex_wall_kind kind, int component) {
    for (int a = 0; a < wall->plan->axes; a++)
        if (a != wall->axis && !wall->plan->periodic[a])
            extrapolate(wall, component, a);
    for (int a = 0; a < wall->plan->axes; a++)
        if (a != wall->axis && wall->plan->halo > 1 && kind != IMEX_CLAMPED)
            keep_normal_part(wall, component, a);
}

/* A rank has at least a halo of slices, so only those at the ends read the first axis's walls. But
 * a line is closed by whichever rank joins it. */
static bool is_read(const face *wall) {
    const imex_box_plan *plan = wall->plan;
    return wall->axis > 0 || plan->axes == 1 ||
           (wall->side ? plan->origin + plan->slices == plan->points[0] : plan->origin == 0);
}

imex_status imex_find_wall_values(const imex_box *box, const imex_box_plan *plan, double t,
                                  imex_report *report) {
    for (const imex_box_field *field = box->fields; field < box->fields + box->field_count; field++)
        for (int k = 0; k < 2 * box->axes; k++) {
            const imex_box_wall *wall = &field->walls[k / 2][k % 2];
            const face where = face_of(box, plan, k / 2, k % 2);
            if (!wall->values || !is_read(&where))
                continue;
            IMEX_TRY(ask_user(&where, field, t, report));
            for (int part = 0; part < field->parts; part++)
                complete_values(&where, wall->kind, field->component + part);
        }
    return IMEX_OK;
}
