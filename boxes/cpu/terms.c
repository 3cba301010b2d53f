#include "boxes/cpu/terms.h"

#include "boxes/cpu/rows.h"
#include "boxes/cpu/window.h"
#include "kernels/cpu/threads.h"

typedef struct {
    const imex_box_run *run;
    const imex_term *term;
    imex_block block; /* whose slices are counted from this rank's first */
    int returned;
} evaluation;

static imex_box_view derivatives_from(const imex_box_run *run, int64_t slice) {
    return imex_view_from(
        imex_values_view(&run->plan, run->derivatives, imex_derivative_components(run->box)), 0,
        slice);
}

static void fill(void *context, int64_t first, int64_t count, imex_box_view to) {
    const evaluation *now = context;
    const imex_box_run *run = now->run;
    const int components = run->plan.components, extras = run->box->extra_components[IMEX_INPUT];
    const imex_box_view u = imex_values_view(&run->plan, imex_only_read(now->block.u), components);
    imex_copy_slices(run, to, imex_view_from(u, 0, first - now->block.first), components, count);
    if (extras > 0)
        imex_copy_slices(run, imex_view_from(to, components, 0), derivatives_from(run, first),
                         extras, count);
}

/* out += f(u), for a pointwise f that is implicit together with A. */
static int add_reactions(const evaluation *now, const imex_point_run *points, int64_t offset) {
    const imex_box_run *run = now->run;
    const imex_block cells = {
        now->block.t,          points->at[0],
        points->count,         run->plan.width,
        now->block.u + offset, ((const imex_box_cpu *)run->own)->workers[now->block.thread].f,
        now->block.thread};
    int returned;
    IMEX_WITH_TRAPS(returned = run->cells.on_block(&cells, run->cells.user));
    for (int64_t i = 0; i < cells.count * cells.width; i++)
        now->block.out[offset + i] += cells.out[i];
    return returned;
}

/* The rows start as `out` is, so that imex_check_callbacks sees what g leaves unwritten. */
static int evaluate_g(const evaluation *now, const imex_point_run *points, imex_value *out) {
    const imex_box_run *run = now->run;
    const int thread = now->block.thread, components = run->plan.components,
              extras = run->box->extra_components[IMEX_OUTPUT];
    const imex_lines_view rows = imex_worker_rows(run, thread, 0), flat = {out, 1, components};
    run->loops->copy(rows, flat, components, points->count);
    const int returned = imex_evaluate_run(run, thread, now->block.t, points, NULL);
    run->loops->copy(flat, rows, components, points->count);
    if (extras > 0) {
        const imex_box_view to = derivatives_from(run, 0);
        run->loops->copy(
            (imex_lines_view){to.values + imex_offset_of(to.stride, points->at), 1, to.stride[2]},
            imex_worker_rows(run, thread, components), extras, points->count);
    }
    return returned;
}

static bool use(void *context, int64_t first, int64_t count, imex_box_view u) {
    evaluation *now = context;
    const imex_box_run *run = now->run;
    for (imex_point_run points = imex_first_run(run, first, count, u);
         points.count && now->returned == 0; imex_next_run(run, &points)) {
        const int64_t offset = points.value - now->block.first * run->plan.width;
        if (now->term == &run->system->nonstiff) {
            now->returned = evaluate_g(now, &points, now->block.out + offset);
            continue;
        }
        imex_multiply_run(run, now->block.thread,
                          now->term == &run->system->mass ? IMEX_MASS : IMEX_STIFF, &points,
                          now->block.out + offset);
        now->returned = now->term->adds_cells ? add_reactions(now, &points, offset) : 0;
    }
    return now->returned == 0;
}

static int evaluate(const imex_box_run *run, const imex_term *term, const imex_block *block) {
    evaluation now = {run, term, *block};
    now.block.first -= run->plan.origin;
    imex_slide_window(run, block->thread, now.block.first, now.block.first + block->count,
                      term->halo, (imex_window_user){fill, use, &now});
    return now.returned;
}

/* The back end takes these for the user's own, and has given them the user's traps. */
static int evaluate_as_callback(const imex_box_run *run, const imex_term *term,
                                const imex_block *block) {
    int returned;
    IMEX_WITHOUT_TRAPS(returned = evaluate(run, term, block));
    return returned;
}

int imex_cpu_box_mass(const imex_block *block, void *user) {
    const imex_box_run *run = user;
    return evaluate_as_callback(run, &run->system->mass, block);
}

int imex_cpu_box_stiff(const imex_block *block, void *user) {
    const imex_box_run *run = user;
    return evaluate_as_callback(run, &run->system->stiff, block);
}

int imex_cpu_box_nonstiff(const imex_block *block, void *user) {
    const imex_box_run *run = user;
    return evaluate_as_callback(run, &run->system->nonstiff, block);
}

static void evaluate_range(const imex_cpu *cpu, const void *argument, int thread) {
    const evaluation *whole = argument;
    const imex_box_run *run = whole->run;
    const int64_t tile = ((const imex_box_cpu *)run->own)->tile_slices,
                  first = imex_range_start(cpu, run->plan.slices, tile, thread),
                  end = imex_range_start(cpu, run->plan.slices, tile, thread + 1);
    imex_value *u = whole->block.out + first * run->plan.width;
    cpu->workers[thread].returned =
        evaluate(run, whole->term,
                 &(imex_block){whole->block.t, first, end - first, run->plan.width, u, u, thread});
}

imex_status imex_cpu_box_evaluate(imex_box_run *run, double t, imex_value *u) {
    const imex_cpu *cpu = run->context;
    imex_run_threads(cpu, NULL, evaluate_range,
                     &(evaluation){run, &run->system->nonstiff, {t, .out = u}});
    for (int thread = 0; thread < cpu->threads; thread++)
        IMEX_TRY(imex_callback_status(run->report, cpu->workers[thread].returned, run->g.name, t));
    return IMEX_OK;
}
