/* The CPU's table for boxes: each thread's scratch, and how the smaller jobs are shared out. */
#include "boxes/cpu/kernels.h"

#include "boxes/cpu/fft_plans.h"
#include "boxes/cpu/sweep.h"
#include "boxes/cpu/terms.h"
#include "boxes/cpu/transform.h"
#include "boxes/cpu/window.h"
#include "boxes/lines/tree.h"
#include "boxes/stencil.h"
#include "kernels/cpu/backend.h"
#include "kernels/cpu/threads.h"

enum { PIECES_IN_TILE = 16, FEWEST_BATCHES_APART = 8 };

/* With lines enough, each thread solves its own, and waits for no other. */
static bool solves_apart(const imex_box_run *run) {
    return !run->team && !run->box->is_spectral &&
           run->plan.plane >= FEWEST_BATCHES_APART * IMEX_LINE_BATCH;
}

static int64_t own_room(const imex_box_run *run) {
    return imex_tree_records(run->lines.pieces) * IMEX_LINE_BATCH + 8;
}

static int64_t tile_slices(const imex_box_run *run) {
    const imex_box_plan *plan = &run->plan;
    if (plan->axes == 3)
        return 1;
    const int64_t wanted = plan->axes == 1 && run->sweeps
                               ? PIECES_IN_TILE * run->lines.pitch
                               : imex_round_up(imex_divide_up(IMEX_TILE_VALUES, plan->plane), 2);
    return imex_min(wanted, imex_round_up(plan->slices, 2));
}

static imex_box_worker lay_out_worker(const imex_box_run *run, const imex_box_cpu *own,
                                      imex_arena *arena) {
    const imex_box_plan *plan = &run->plan;
    const int extras = imex_derivative_components(run->box), all = plan->components + extras;
    imex_box_worker worker = {imex_lay_out_window(plan, all, own->tile_slices, arena)};
    worker.tile = imex_arena_values(arena, own->tile_slices * plan->plane *
                                               imex_max(plan->components, extras));
    for (int side = 0; side < 2; side++)
        worker.beyond[side] = imex_arena_values(arena, run->sweeps ? plan->halo * plan->width : 0);
    worker.rows = imex_arena_values(arena, all * imex_slot_pitch(own->run_points / 2 + 1));
    worker.f = imex_arena_values(arena, own->run_points * plan->components);
    worker.g = imex_arena_values(arena, own->run_points * plan->components);
    worker.stage = imex_arena_values(arena, own->run_points * plan->components);
    worker.coordinates = imex_arena_doubles(arena, own->run_points + 2 * plan->halo);
    worker.inputs = imex_arena_alloc(arena, all * (int64_t)sizeof(double *));
    worker.outputs = imex_arena_alloc(arena, all * (int64_t)sizeof(double *));
    worker.slots = imex_arena_doubles(arena, imex_slot_doubles(run));
    worker.line_scratch =
        imex_arena_doubles(arena, run->lines.pitch * run->lines.row_doubles * own->batch);
    if (solves_apart(run)) {
        worker.factors = imex_arena_doubles(arena, 2 * IMEX_LINE_FACTORS * IMEX_LINE_BATCH);
        worker.records = imex_arena_doubles(arena, run->lines.record_doubles * own_room(run));
    }
    return worker;
}

/* Lines that lie side by side are taken in long runs, for the memory's sake. */
static void lay_out(imex_box_run *run, const imex_layout *layout) {
    const imex_box_plan *plan = &run->plan;
    const int threads = imex_cpu_thread_count(layout);
    imex_box_cpu own = {run->context, tile_slices(run),
                        imex_max(IMEX_BLOCK_VALUES / plan->components / 32, 2) * 32,
                        imex_min(IMEX_LINE_BATCH, imex_round_up(plan->plane, PIECES_IN_TILE))};
    own.edges = imex_arena_values(layout->host,
                                  run->team && run->sweeps ? 2 * plan->halo * plan->width : 0);
    own.workers = imex_arena_alloc(layout->host, threads * (int64_t)sizeof *own.workers);
    for (int thread = 0; thread < threads; thread++) {
        imex_box_worker worker = lay_out_worker(run, &own, layout->host);
        if (thread == 0 && plan->axes == 1 && run->box->is_spectral)
            worker.whole_line = imex_arena_doubles(layout->host, plan->slices + 2);
        if (own.workers)
            own.workers[thread] = worker;
    }
    run->own = imex_arena_copy(layout->host, &own, sizeof own);
}

typedef struct {
    const imex_box_run *run;
    const imex_line_job *lines;
    const imex_filter *filter;
    int field;
    double gamma;
    imex_value *u;
} job;

/* One thread, on tasks [begin, end) of a job, or as far as it has them. */
typedef struct {
    const imex_box_run *run;
    int thread;
    int64_t begin, end;
} task_range;

static void run_batches(void *context, const imex_line_job *lines) {
    const task_range *range = context;
    const imex_box_cpu *own = range->run->own;
    for (int64_t first = range->begin; first < imex_min(range->end, lines->pieces * lines->lines);
         first += own->batch)
        imex_run_line_batch(range->run->loops, lines, first, own->batch,
                            own->workers[range->thread].line_scratch);
}

static void run_own_batches(const imex_cpu *cpu, const void *argument, int thread) {
    const job *task = argument;
    const int64_t tasks = task->lines->pieces * task->lines->lines,
                  batch = ((const imex_box_cpu *)task->run->own)->batch;
    run_batches(&(task_range){task->run, thread, imex_range_start(cpu, tasks, batch, thread),
                              imex_range_start(cpu, tasks, batch, thread + 1)},
                task->lines);
}

static void run_lines(imex_box_run *run, const imex_line_job *lines) {
    if (lines->pieces * lines->lines * lines->length < IMEX_THREAD_VALUES / 2)
        run_batches(&(task_range){run, 0, 0, INT64_MAX}, lines);
    else
        imex_run_threads(run->context, NULL, run_own_batches, &(job){run, lines});
}

static void solve_own_lines(const imex_cpu *cpu, const void *argument, int thread) {
    const job *task = argument;
    const imex_box_run *run = task->run;
    const imex_box_worker *worker = &((const imex_box_cpu *)run->own)->workers[thread];
    imex_line_job own = *task->lines;
    own.first_line = imex_range_start(cpu, run->plan.plane, IMEX_LINE_BATCH, thread);
    own.lines = IMEX_LINE_BATCH;
    own.factors = worker->factors;
    own.records = worker->records;
    own.room = own_room(run);
    imex_solve_line_range(
        &(imex_line_solver){run_batches, NULL, &(task_range){run, thread, 0, INT64_MAX}}, own,
        imex_range_start(cpu, run->plan.plane, IMEX_LINE_BATCH, thread + 1), run->lines.pitch,
        true);
}

static bool solve_apart(imex_box_run *run, const imex_line_job *lines) {
    if (solves_apart(run))
        imex_run_threads(run->context, NULL, solve_own_lines, &(job){run, lines});
    return solves_apart(run);
}

static void filter_range(const imex_cpu *cpu, const void *argument, int thread) {
    const job *task = argument;
    const imex_box_plan *plan = &task->run->plan;
    const int64_t points = plan->slices * plan->plane,
                  unit = plan->axes == 1 ? IMEX_TILE_VALUES : plan->points[plan->axes - 1];
    const int64_t end = imex_range_start(cpu, points, unit, thread + 1);
    for (int64_t first = imex_range_start(cpu, points, unit, thread); first < end; first += unit) {
        int64_t mode[3];
        imex_locate(plan, first, mode);
        task->run->loops->filter(plan, task->filter, mode, imex_min(unit, end - first));
    }
}

static void filter(imex_box_run *run, const imex_filter *given) {
    imex_run_threads(run->context, NULL, filter_range, &(job){run, .filter = given});
}

/* Skips the middle of each row that is near no wall itself. */
static void lift_range(const imex_cpu *cpu, const void *argument, int thread) {
    const job *task = argument;
    const imex_box_plan *plan = &task->run->plan;
    const int last = plan->axes - 1;
    const int64_t length = last == 0 ? plan->slices : plan->points[last],
                  rows = plan->slices * plan->plane / length;
    for (int64_t row = imex_range_start(cpu, rows, 1, thread);
         row < imex_range_start(cpu, rows, 1, thread + 1); row++) {
        int64_t at[3];
        imex_locate(plan, row * length, at);
        const bool is_near = (last > 0 && imex_is_near_wall(plan, 0, at[0])) ||
                             (last > 1 && imex_is_near_wall(plan, 1, at[1]));
        for (; at[last] < length; at[last]++)
            if (is_near || imex_is_near_wall(plan, last, at[last]))
                imex_lift_at(plan, task->field, task->gamma, task->u, at);
            else
                at[last] = imex_max(at[last], length - IMEX_HALF_BAND - 1);
    }
}

static void lift(imex_box_run *run, int field, double gamma, imex_value *u) {
    imex_run_threads(run->context, NULL, lift_range,
                     &(job){run, .field = field, .gamma = gamma, .u = u});
}

/* By one thread, so that the rounding does not depend on their number. */
static double sum(imex_box_run *run, imex_strand strand) {
    const imex_box_plan *plan = &run->plan;
    double total = 0;
    for (int64_t slice = 0; slice < plan->slices; slice++) {
        const imex_value *values = strand.values + slice * plan->width;
        double in_slice = 0;
#pragma omp simd reduction(+ : in_slice)
        for (int64_t i = 0; i < strand.count; i++)
            in_slice += values[i * strand.stride];
        total += in_slice * (plan->widths ? plan->numbers[plan->widths + slice] : 1);
    }
    return total;
}

static void add(imex_box_run *run, imex_strand strand, double constant) {
    for (int64_t slice = 0; slice < run->plan.slices; slice++)
        for (int64_t i = 0; i < strand.count; i++)
            strand.values[slice * run->plan.width + i * strand.stride] += constant;
}

const imex_box_kernels imex_cpu_box_kernels = {
    .longest_piece = 512,
    .most_tasks = 2048,
    .lay_out = lay_out,
    .open = imex_plan_box_ffts,
    .close = imex_forget_box_ffts,
    .adopt_wisdom = imex_adopt_box_wisdom,
    .transform = imex_cpu_box_transform,
    .filter = filter,
    .run_lines = run_lines,
    .solve_apart = solve_apart,
    .lift = lift,
    .sum = sum,
    .add = add,
    .mass = imex_cpu_box_mass,
    .stiff = imex_cpu_box_stiff,
    .nonstiff = imex_cpu_box_nonstiff,
    .evaluate = imex_cpu_box_evaluate,
    .sweep = imex_cpu_box_sweep,
};
