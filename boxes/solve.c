#include "boxes/solve.h"

#include "boxes/lines/tree.h"
#include "boxes/ranks.h"
#include "boxes/walls.h"

enum { SHORTEST_PIECE = 32, FEWEST_TASKS = 16, FEWEST_SHARED_TASKS = 1 << 14 };

static int reach_of(const imex_field_plan *field, double gamma) {
    return (int)imex_max(imex_max(field->reach[IMEX_MASS], 1),
                         gamma == 0 ? 0 : field->reach[IMEX_STIFF]);
}

static int parts_of(const imex_field_plan *field) {
    return field->odd ? 2 : field->parts;
}

/* Short enough to fill the vector lanes. Where those hold pieces, the pieces are an odd number of
 * cache lines apart, so that they do not share cache sets. */
static int64_t piece_length(const imex_box_run *run, int64_t slices) {
    const int64_t plane = run->plan.plane,
                  longest = run->kernels->longest_piece * (plane == 1 ? 2 : 1);
    const int64_t wanted =
        imex_max(SHORTEST_PIECE, imex_min(longest, slices * plane / FEWEST_TASKS));
    const int64_t even = imex_divide_up(slices, imex_divide_up(slices, wanted));
    return imex_min(slices, plane < FEWEST_TASKS ? (imex_divide_up(even, 8) | 1) * 8 : even);
}

/* Ranks wait for each other twice for each set of lines, so they take many at once. All must take
 * the same, so that goes by their mean share of the slices. */
imex_line_storage imex_lay_out_lines(const imex_box_run *run, imex_arena *grid) {
    const imex_box_plan *plan = &run->plan;
    const int64_t share = imex_divide_up(plan->points[0], run->team ? run->team->ranks.count : 1);
    const int64_t tasks = imex_max(run->kernels->most_tasks, run->team ? FEWEST_SHARED_TASKS : 0);
    const int64_t most_lines = tasks / imex_divide_up(share, piece_length(run, share));
    imex_line_storage lines = {piece_length(run, plan->slices)};
    lines.pieces = imex_divide_up(plan->slices, lines.pitch);
    lines.lines = imex_min(plan->plane, imex_round_up(imex_max(most_lines, 1), FEWEST_TASKS));
    lines.room = imex_tree_records(lines.pieces) * lines.lines;
    lines.room +=
        lines.room % 512 == 0 ? 8 : 0; /* so that a record's members spread over the cache */
    for (int f = 0; f < plan->field_count; f++) {
        const imex_field_plan field = imex_plan_field(run->box, f);
        const int reach = reach_of(&field, 1), parts = parts_of(&field);
        lines.record_doubles =
            (int)imex_max(lines.record_doubles, imex_record_doubles(reach, parts));
        lines.row_doubles =
            (int)imex_max(lines.row_doubles, imex_row_doubles(reach, parts, field.varies));
    }
    const int64_t sets = plan->axes == 1 ? plan->field_count : 1;
    lines.factors = imex_arena_doubles(grid, sets * 2 * IMEX_LINE_FACTORS * lines.lines);
    lines.records = imex_arena_doubles(grid, sets * lines.record_doubles * lines.room);
    return lines;
}

/* The sum of a held field's right-hand side must count what flows through its walls. */
static bool takes_wall_values(const imex_box_plan *plan, int field) {
    return plan->axes == 1 && !plan->periodic[0] && !plan->fields[field].is_held;
}

imex_line_job imex_line_job_for(const imex_box_run *run, int field, double gamma, imex_value *u) {
    const imex_field_plan *own = &run->plan.fields[field];
    const imex_line_storage *held = &run->lines;
    const int64_t set = run->plan.axes == 1 ? field : 0;
    return (imex_line_job){.plan = run->placed_plan,
                           .field = field,
                           .reach = reach_of(own, gamma),
                           .parts = parts_of(own),
                           .varies = own->varies,
                           .is_singular =
                               own->is_held && (gamma == 0 || !own->has_plain_stiff_term),
                           .takes_wall_values = takes_wall_values(&run->plan, field),
                           .gamma = gamma,
                           .lines = held->lines,
                           .factors = held->factors + set * 2 * IMEX_LINE_FACTORS * held->lines,
                           .records = held->records + set * held->record_doubles * held->room,
                           .room = held->room,
                           .in = u,
                           .out = u};
}

void imex_transform_right_side(imex_box_run *run, double gamma, imex_value *u) {
    const imex_box_plan *plan = &run->plan;
    for (int f = 0; f < plan->field_count; f++)
        if (imex_has_wall_values(run->box, f) && !takes_wall_values(plan, f) &&
            !imex_needs_no_solve(&plan->fields[f], gamma))
            run->kernels->lift(run, f, gamma, u);
    if (plan->axes > 1)
        run->kernels->transform(run, (imex_box_array){u, plan->components, plan->components, gamma},
                                IMEX_TO_MODES);
}

static double mean_of(imex_box_run *run, imex_strand strand) {
    const imex_axis *axis = run->box->axis;
    double sum = run->kernels->sum(run, strand);
    imex_add_up(run->team, &sum, 1);
    return sum / (double)strand.count /
           (run->plan.widths ? axis->to - axis->from : (double)axis->points);
}

void imex_note_means(imex_box_run *run, imex_value *u) {
    const imex_box_plan *plan = &run->plan;
    for (int c = 0; c < plan->components; c++)
        if (imex_field_of(plan, c)->is_held)
            run->held_means[c] = mean_of(run, (imex_strand){u + c, plan->plane, plan->components});
}

/* Line 0 holds the slices' means. NULL means are zeros. */
static void set_means(imex_box_run *run, const imex_field_plan *field, imex_value *u,
                      const double *means) {
    for (int c = field->component; field->is_held && c < field->component + field->parts; c++) {
        const imex_strand line = {u + c * run->plan.plane, 1, 1};
        run->kernels->add(run, line, (means ? means[c] : 0) - mean_of(run, line));
    }
}

static void change_basis(imex_box_run *run, int field, imex_value *u, imex_filter_kind kind) {
    const imex_field_plan *own = &run->plan.fields[field];
    const imex_box_view modes =
        imex_view_from(imex_modes_view(&run->plan, u, run->plan.components), own->component, 0);
    if (own->odd)
        run->kernels->filter(run, &(imex_filter){kind, field, own->odd, modes, modes});
}

static void run_lines(void *context, const imex_line_job *job) {
    imex_box_run *run = context;
    run->kernels->run_lines(run, job);
}

static void solve_field(imex_box_run *run, imex_line_job job, bool finishes) {
    const imex_line_solver solver = {run_lines, run->team ? imex_join_ranks : NULL, run};
    if (!run->kernels->solve_apart || !run->kernels->solve_apart(run, &job))
        imex_solve_line_range(&solver, job, run->plan.plane, run->lines.pitch, finishes);
}

void imex_solve_lines(imex_box_run *run, double gamma, imex_value *u, bool finishes) {
    for (int f = 0; f < run->plan.field_count; f++) {
        const imex_field_plan *field = &run->plan.fields[f];
        if (imex_needs_no_solve(field, gamma))
            continue;
        change_basis(run, f, u, IMEX_TO_FOURIER);
        set_means(run, field, u, NULL);
        solve_field(run, imex_line_job_for(run, f, gamma, u), finishes);
        set_means(run, field, u, run->held_means);
        change_basis(run, f, u, IMEX_TO_HARTLEY);
    }
}
