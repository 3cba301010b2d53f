/* Callbacks need one stride for the first axis, so the window is no ring. On one or two axes it
 * slides through a buffer, and is moved back now and then. Planes are too large to move, so their
 * rows are interleaved: row j of slice s lies at (j L + s) rows, where L slices are live. A new
 * slice then overwrites the oldest, one row further on, and the window creeps by a row for each
 * slice. */
#include "boxes/cpu/window.h"

#include "boxes/stencil.h"

enum { ALIGNED_VALUES = 8 };

imex_box_window imex_lay_out_window(const imex_box_plan *plan, int components, int64_t tile_slices,
                                    imex_arena *arena) {
    const int64_t halo = plan->halo, live = tile_slices + 2 * halo,
                  margin = imex_round_up(halo, ALIGNED_VALUES);
    const int64_t row =
        plan->axes == 1
            ? 1
            : imex_round_up(margin + plan->points[plan->axes - 1] + halo, ALIGNED_VALUES);
    imex_box_window window = {
        {.stride = {row, plan->axes == 2}}, components, halo > 0 ? 2 * live : live};
    window.lead = plan->axes == 1 ? margin - halo : margin;
    if (plan->axes == 3) {
        const int64_t rows = (plan->points[1] + 2 * halo) * live;
        window.view = (imex_box_view){.stride = {row, live * row, 1}};
        window.capacity = live + imex_min(plan->slices, rows);
        window.lead += halo * live * row;
        window.span = rows * row;
    }
    window.view.component =
        (imex_divide_up(window.span + window.capacity * row + margin, ALIGNED_VALUES) | 1) *
        ALIGNED_VALUES;
    window.view.values = imex_arena_values(arena, components * window.view.component);
    return window;
}

/* A window on its way. Slice `base` lies at its start. */
typedef struct {
    const imex_box_plan *plan;
    const imex_box_window *window;
    int halo;
    int64_t base;
} slider;

static imex_box_view view_at(const slider *now, int64_t slice) {
    imex_box_view view = imex_view_from(now->window->view, 0, slice - now->base);
    view.values += now->window->lead;
    return view;
}

static void make_room(slider *now, int64_t first, int64_t count) {
    const imex_box_window *window = now->window;
    const int64_t oldest = first - 2 * now->halo, row = window->view.stride[0];
    if (first + count - now->base <= window->capacity)
        return;
    const int64_t live =
        window->span ? window->span : 2 * now->halo * row + ALIGNED_VALUES * (row == 1);
    for (int c = 0; c < window->components && now->halo > 0; c++) {
        imex_value *start = window->view.values + c * window->view.component;
        memmove(start, start + (oldest - now->base) * row,
                (size_t)imex_min(live, window->view.component - (oldest - now->base) * row) *
                    sizeof *start);
    }
    now->base = oldest;
}

/* One layer of ghost values across an axis. Along the later axes it takes in their ghosts too;
 * along the first, unless that is the axis, it covers one slice. */
static void fill_layer(const slider *now, int component, int axis, int side, int depth,
                       int64_t slice) {
    const imex_box_plan *plan = now->plan;
    const imex_box_view u = imex_view_from(view_at(now, slice), component, 0);
    const imex_ghost_rule *rule = imex_rule_of(plan, component, axis, side);
    const int64_t n = plan->points[axis], ghost = side ? n + depth : -1 - depth;
    const int64_t image =
        plan->periodic[axis] ? imex_wrap(ghost, n) : imex_mirror_image(plan, axis, side, depth);
    const int outer = axis == 0 ? 1 : 0, inner = axis == 2 ? 1 : 2;
    const int64_t rims[2] = {outer > axis && outer < plan->axes ? now->halo : 0,
                             inner > axis && inner < plan->axes ? now->halo : 0};
    const int64_t own = axis == 0 ? slice : 0,
                  shift = (image - (axis == 0 ? slice : ghost)) * u.stride[axis];
    const double mirror = plan->periodic[axis] ? 1 : rule->mirror[depth];
    const bool has_values = !plan->periodic[axis] && (rule->values != 0 || rule->stride[0] ||
                                                      rule->stride[1] || rule->stride[2]);
    for (int64_t i = -rims[0]; i < (outer == 0 ? 1 : plan->points[outer]) + rims[0]; i++) {
        imex_value *to = u.values + (axis == 0 ? 0 : ghost * u.stride[axis]) + i * u.stride[outer];
        const imex_value *values = plan->wall_values + rule->values +
                                   (slice - own) * rule->stride[0] + i * rule->stride[outer];
        for (int64_t j = -rims[1]; j < plan->points[inner] + rims[1]; j++)
            to[j * u.stride[inner]] =
                mirror * to[j * u.stride[inner] + shift] +
                (has_values ? imex_wall_part(rule, depth, values + j * rule->stride[inner]) : 0);
    }
}

static void fill_sides(const slider *now, int64_t first, int64_t count) {
    for (int axis = now->plan->axes - 1; axis > 0; axis--)
        for (int c = 0; c < now->plan->components; c++)
            for (int64_t slice = first; slice < first + count; slice++)
                for (int k = 0; k < 2 * now->halo; k++)
                    fill_layer(now, c, axis, k % 2, k / 2, slice);
}

static void fill_ghost_slice(const slider *now, int64_t slice) {
    const int64_t index = slice + now->plan->origin;
    for (int c = 0; c < now->plan->components; c++)
        fill_layer(now, c, 0, index > 0,
                   (int)(index < 0 ? -1 - index : index - now->plan->points[0]), slice);
}

bool imex_slide_window(const imex_box_run *run, int thread, int64_t begin, int64_t end, int halo,
                       imex_window_user user) {
    const imex_box_plan *plan = &run->plan;
    const imex_box_cpu *own = run->own;
    const int64_t lower_wall = plan->periodic[0] ? INT64_MIN : -plan->origin,
                  upper_wall = plan->periodic[0] ? INT64_MAX : plan->points[0] - plan->origin;
    slider now = {plan, &own->workers[thread].window, halo, begin - halo};
    int64_t used = begin;
    for (int64_t first = imex_max(begin - halo, lower_wall), count; first < end + halo;
         first += count) {
        count = first < begin || first >= end ? 1 : imex_min(own->tile_slices, end - first);
        make_room(&now, first, count);
        if (first >= upper_wall) {
            fill_ghost_slice(&now, first);
        } else {
            user.fill(user.context, first, count, view_at(&now, first));
            fill_sides(&now, first, count);
        }
        const int64_t ready = first + count - halo;
        if (ready <= used)
            continue;
        for (int64_t slice = used - halo; used == begin && slice < lower_wall; slice++)
            fill_ghost_slice(&now, slice);
        if (!user.use(user.context, used, ready - used, view_at(&now, used)))
            return false;
        used = ready;
    }
    return true;
}
