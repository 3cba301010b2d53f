#include "boxes/cpu/rows.h"

static void settle(const imex_box_run *run, imex_point_run *points) {
    const imex_box_plan *plan = &run->plan;
    const int last = plan->axes - 1;
    const int64_t *at = points->at,
                  left = (last == 0 ? points->end : plan->points[last]) - at[last];
    points->count =
        at[0] < points->end ? imex_min(left, ((const imex_box_cpu *)run->own)->run_points) : 0;
    points->value = (at[0] * plan->plane + at[1] * plan->points[2] + at[2]) * plan->components;
    if (points->count > 0)
        points->u.values =
            points->slices.values +
            imex_offset_of(points->u.stride, (int64_t[]){at[0] - points->first, at[1], at[2]});
}

imex_point_run imex_first_run(const imex_box_run *run, int64_t first, int64_t count,
                              imex_box_view u) {
    imex_point_run points = {{first, 0, 0}, 0, first, first + count, u, u};
    settle(run, &points);
    return points;
}

void imex_next_run(const imex_box_run *run, imex_point_run *points) {
    int axis = run->plan.axes - 1;
    points->at[axis] += points->count;
    for (; axis > 0 && points->at[axis] == run->plan.points[axis]; axis--) {
        points->at[axis] = 0;
        points->at[axis - 1]++;
    }
    settle(run, points);
}

/* A single component is written in place. */
static imex_lines_view rows_for(const imex_box_run *run, int thread, imex_value *out) {
    return run->plan.components == 1 && out ? (imex_lines_view){out, 0, 1}
                                            : imex_worker_rows(run, thread, 0);
}

static void interleave(const imex_box_run *run, imex_lines_view rows, int64_t count,
                       imex_value *out) {
    if (out && rows.values != out)
        run->loops->copy((imex_lines_view){out, 1, run->plan.components}, rows,
                         run->plan.components, count);
}

void imex_multiply_run(const imex_box_run *run, int thread, imex_matrix matrix,
                       const imex_point_run *points, imex_value *out) {
    const imex_lines_view rows = rows_for(run, thread, out);
    for (int f = 0; f < run->plan.field_count; f++)
        run->loops->multiply(&run->plan, f, matrix, &points->u, points->at[0], points->count,
                             rows.values + run->plan.fields[f].component * rows.line, rows.line);
    interleave(run, rows, points->count, out);
}

IMEX_VECTORIZED static void space_evenly(double start, double spacing, double first, int count,
                                         double *x) {
    for (int i = 0; i < count; i++)
        x[i] = start + (first + i) * spacing;
}

int imex_evaluate_run(const imex_box_run *run, int thread, double t, const imex_point_run *points,
                      imex_value *out) {
    const imex_box_plan *plan = &run->plan;
    const imex_box_worker *worker = &((const imex_box_cpu *)run->own)->workers[thread];
    const imex_lines_view rows = rows_for(run, thread, out);
    imex_box_block block = {t, points->count, .u = worker->inputs, .out = worker->outputs,
                            .thread = thread};
    for (int a = 0; a < plan->axes; a++) {
        block.index[a] = points->at[a] + (a == 0 ? plan->origin : 0);
        block.stride[a] = points->u.stride[a];
        block.x[a] = plan->coordinates[a] ? plan->numbers + plan->coordinates[a] + points->at[a]
                                          : worker->coordinates + plan->halo;
    }
    if (!plan->coordinates[0])
        space_evenly(plan->start, plan->spacing, (double)(block.index[0] - plan->halo),
                     (int)points->count + 2 * plan->halo, worker->coordinates);
    for (int c = 0; c < plan->components + run->box->extra_components[IMEX_INPUT]; c++)
        worker->inputs[c] = points->u.values + c * points->u.component;
    for (int c = 0; c < plan->components + run->box->extra_components[IMEX_OUTPUT]; c++)
        worker->outputs[c] = rows.values + c * rows.line;
    int returned;
    IMEX_WITH_TRAPS(returned = run->g.on_box(&block, run->g.user));
    interleave(run, rows, points->count, out);
    return returned;
}

const imex_value *imex_values_of_run(const imex_box_run *run, const imex_point_run *points,
                                     imex_value *room) {
    if (run->plan.components == 1)
        return points->u.values;
    interleave(run, (imex_lines_view){points->u.values, points->u.component, 1}, points->count,
               room);
    return room;
}
