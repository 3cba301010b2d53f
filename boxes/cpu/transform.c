#include "boxes/cpu/transform.h"

#include "kernels/cpu/threads.h"

/* Along the last axis a line lies in order. Along the others, whole cache lines are taken; several
 * along the first, where each comes from memory. */
static int pairs_along(const imex_box_plan *plan, int axis) {
    return axis == plan->axes - 1 || plan->plane < 8 ? 1
           : axis == 0 && plan->plane >= 256         ? IMEX_MOST_PAIRS
                                                     : 4;
}

int64_t imex_slot_doubles(const imex_box_run *run) {
    const imex_box_plan *plan = &run->plan;
    int64_t most = 0;
    for (int a = run->box->is_spectral ? 0 : 1; a < plan->axes && plan->axes > 1; a++)
        most = imex_max(most, (pairs_along(plan, a) + 1) * imex_slot_pitch(plan->points[a]));
    return most;
}

static void transform_lines(const imex_box_run *run, int thread, const imex_basis *basis, int axis,
                            int64_t lines, imex_lines_view to, imex_lines_view from,
                            imex_transform_direction direction) {
    const imex_box_cpu *own = run->own;
    const imex_axis_job job = {basis,
                               run->plan.numbers,
                               own->ffts[axis],
                               own->workers[thread].slots,
                               pairs_along(&run->plan, axis),
                               lines,
                               from,
                               to};
    (direction == IMEX_TO_MODES ? run->loops->to_modes : run->loops->to_values)(&job);
}

/* A tile of three axes is one slice. A component that has no transform along the axis is copied. */
static void transform_across(const imex_box_run *run, int thread, imex_box_array array, int axis,
                             int64_t count, imex_box_view to, imex_box_view from,
                             imex_transform_direction direction) {
    const int across = run->plan.axes == 2 ? 0 : 3 - axis;
    for (int c = 0; c < array.used; c++) {
        const imex_basis *basis = axis > 0 ? imex_basis_of(run, array, c, axis) : NULL;
        const imex_box_view target = imex_view_from(to, c, 0), source = imex_view_from(from, c, 0);
        if (basis)
            transform_lines(
                run, thread, basis, axis, across == 0 ? count : run->plan.points[across],
                (imex_lines_view){target.values, to.stride[across], to.stride[axis]},
                (imex_lines_view){source.values, from.stride[across], from.stride[axis]},
                direction);
        else if (target.values != source.values)
            imex_copy_slices(run, target, source, 1, count);
    }
}

static imex_box_view tile_of(const imex_box_run *run, int thread, imex_box_array array) {
    return imex_modes_view(&run->plan, ((const imex_box_cpu *)run->own)->workers[thread].tile,
                           array.components);
}

/* With two axes, the step along axis 0 stands for a copy. */
void imex_tile_to_modes(const imex_box_run *run, int thread, imex_box_array array, int64_t first,
                        int64_t count) {
    const imex_box_plan *plan = &run->plan;
    const imex_box_view values = imex_view_from(
                            imex_values_view(plan, array.values, array.components), 0, first),
                        modes = imex_view_from(
                            imex_modes_view(plan, array.values, array.components), 0, first),
                        between = array.components == 1 ? modes : tile_of(run, thread, array);
    transform_across(run, thread, array, plan->axes - 1, count, between, values, IMEX_TO_MODES);
    transform_across(run, thread, array, plan->axes - 2, count, modes, between, IMEX_TO_MODES);
}

/* The last axis comes first here too, so that the register is read from memory in order. */
void imex_tile_to_values(const imex_box_run *run, int thread, imex_box_array array, int64_t first,
                         int64_t count, imex_box_view to) {
    const imex_box_plan *plan = &run->plan;
    const imex_box_view modes =
        imex_view_from(imex_modes_view(plan, array.values, array.components), 0, first);
    const imex_box_view between =
        array.components > 1 && to.component == 1 ? tile_of(run, thread, array) : to;
    transform_across(run, thread, array, plan->axes - 1, count, between, modes, IMEX_TO_VALUES);
    transform_across(run, thread, array, plan->axes - 2, count, to, between, IMEX_TO_VALUES);
}

typedef struct {
    const imex_box_run *run;
    imex_box_array array;
    imex_transform_direction direction;
} job;

static void transform_slices(const imex_cpu *cpu, const void *argument, int thread) {
    const job *task = argument;
    const imex_box_run *run = task->run;
    const imex_box_view values =
        imex_values_view(&run->plan, task->array.values, task->array.components);
    const int64_t tile = ((const imex_box_cpu *)run->own)->tile_slices,
                  end = imex_range_start(cpu, run->plan.slices, tile, thread + 1);
    for (int64_t first = imex_range_start(cpu, run->plan.slices, tile, thread); first < end;
         first += tile)
        if (task->direction == IMEX_TO_MODES)
            imex_tile_to_modes(run, thread, task->array, first, imex_min(tile, end - first));
        else
            imex_tile_to_values(run, thread, task->array, first, imex_min(tile, end - first),
                                imex_view_from(values, 0, first));
}

static void transform_first_axis(const imex_cpu *cpu, const void *argument, int thread) {
    const job *task = argument;
    const imex_box_run *run = task->run;
    const int64_t plane = run->plan.plane,
                  first = imex_range_start(cpu, plane, 2 * IMEX_MOST_PAIRS, thread),
                  end = imex_range_start(cpu, plane, 2 * IMEX_MOST_PAIRS, thread + 1);
    for (int c = 0; c < task->array.used; c++) {
        const imex_lines_view lines = {task->array.values + c * plane + first, 1,
                                       plane * task->array.components};
        transform_lines(run, thread, imex_basis_of(run, task->array, c, 0), 0, end - first, lines,
                        lines, task->direction);
    }
}

/* A single line has no other to pair with, so it takes FFTW's real transform: H(k) = Re F(k) - Im
 * F(k), which is its own inverse. */
static void transform_whole_line(const imex_box_run *run, imex_box_array array,
                                 imex_transform_direction direction) {
    const imex_box_cpu *own = run->own;
    const int64_t n = run->plan.slices;
    const double scale = direction == IMEX_TO_MODES ? 1 / (double)n : 1;
    double *line = own->workers->whole_line;
    for (int c = 0; c < array.used; c++) {
        for (int64_t i = 0; i < n; i++)
            line[i] = scale * array.values[i * array.components + c];
        fftw_execute_dft_r2c(own->ffts[0], line, (fftw_complex *)line);
        for (int64_t k = 0; 2 * k <= n; k++) {
            array.values[imex_opposite(k, n) * array.components + c] =
                line[2 * k] + line[2 * k + 1];
            array.values[k * array.components + c] = line[2 * k] - line[2 * k + 1];
        }
    }
}

void imex_cpu_box_transform(imex_box_run *run, imex_box_array array,
                            imex_transform_direction direction) {
    const imex_cpu *cpu = run->context;
    const job task = {run, array, direction};
    if (run->plan.axes == 1)
        transform_whole_line(run, array, direction);
    else if (!run->box->is_spectral)
        imex_run_threads(cpu, NULL, transform_slices, &task);
    else if (direction == IMEX_TO_MODES)
        imex_run_threads(cpu, transform_slices, transform_first_axis, &task);
    else
        imex_run_threads(cpu, transform_first_axis, transform_slices, &task);
}
