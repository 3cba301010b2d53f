/* Going along the slices: find the stage value in a window, by a transform back or by finishing a
 * line's solve; take its stencils and make the updates, a run of points at a time; and transform
 * the next right-hand side while it is in the cache. Stage values are always found by whole tiles,
 * so no result depends on the number of threads. */
#include "boxes/cpu/sweep.h"

#include "boxes/cpu/rows.h"
#include "boxes/cpu/transform.h"
#include "boxes/cpu/window.h"
#include "boxes/lines/tree.h"
#include "boxes/solve.h"
#include "kernels/cpu/threads.h"

typedef struct {
    const imex_box_run *run;
    const imex_box_cpu *own;
    const imex_pass *pass;
    imex_value *const *registers;
    imex_value *source;
    const imex_factors *factors;
    int halo;
    imex_walls neighbours; /* the other ranks' stage values */

    int thread;
    int64_t begin, end, transformed;
} sweep;

static imex_box_view values_from(const sweep *now, imex_value *array, int64_t slice) {
    return imex_view_from(imex_values_view(&now->run->plan, array, now->run->plan.components), 0,
                          slice);
}

static imex_box_array array_for(const sweep *now, imex_value *u, const imex_factors *factors) {
    return (imex_box_array){u, now->run->plan.components, now->run->plan.components,
                            factors->gamma};
}

static void finish_batches(void *context, const imex_line_job *job) {
    const sweep *now = context;
    for (int64_t first = 0; first < job->pieces; first += now->own->batch)
        imex_run_line_batch(now->run->loops, job, first, now->own->batch,
                            now->own->workers[now->thread].line_scratch);
}

/* Finds the stage value of a tile in the worker's own, and returns a view of that. */
static imex_box_view solve_tile(sweep *now, int64_t first, int64_t count) {
    const imex_box_run *run = now->run;
    imex_value *room = now->own->workers[now->thread].tile;
    const imex_box_view tile = imex_modes_view(&run->plan, room, run->plan.components);
    if (run->plan.axes > 1) {
        imex_tile_to_values(run, now->thread, array_for(now, now->source, now->factors), first,
                            count, tile);
        return tile;
    }
    for (int f = 0; f < run->plan.field_count; f++) {
        const imex_field_plan *field = &run->plan.fields[f];
        imex_line_job job = imex_line_job_for(run, f, now->factors->gamma, now->source);
        job.out = room;
        job.out_slice = first;
        if (imex_needs_no_solve(field, job.gamma))
            imex_copy_slices(
                run, imex_view_from(tile, field->component, 0),
                imex_view_from(values_from(now, now->source, first), field->component, 0),
                field->parts, count);
        else
            imex_run_on_pieces(&(imex_line_solver){finish_batches, NULL, now}, job,
                               IMEX_FINISH_PIECES, first, first + count, run->lines.pitch);
    }
    return tile;
}

/* For any of this rank's slices. A line needs only the pieces that hold them. */
static void find_stage_values(sweep *now, int64_t first, int64_t count, imex_box_view to) {
    const imex_box_plan *plan = &now->run->plan;
    if (!now->factors) {
        imex_copy_slices(now->run, to, values_from(now, now->source, first), plan->components,
                         count);
        return;
    }
    const int64_t unit = plan->axes == 1 ? now->run->lines.pitch : plan->axes == 2 ? 2 : 1;
    for (int64_t done = 0, taken; done < count; done += taken) {
        const int64_t slice = first + done, start = slice - slice % unit;
        const int64_t stop =
            imex_min(imex_min(start + now->own->tile_slices, imex_round_up(first + count, unit)),
                     plan->slices);
        taken = imex_min(stop - slice, count - done);
        if (plan->axes > 1 && slice == start && taken == stop - start)
            imex_tile_to_values(now->run, now->thread, array_for(now, now->source, now->factors),
                                slice, taken, imex_view_from(to, 0, done));
        else
            imex_copy_slices(now->run, imex_view_from(to, 0, done),
                             imex_view_from(solve_tile(now, start, stop - start), 0, slice - start),
                             plan->components, taken);
    }
}

static sweep for_thread(const imex_cpu *cpu, const void *common, int thread) {
    sweep now = *(const sweep *)common;
    now.thread = thread;
    now.begin = now.transformed =
        imex_range_start(cpu, now.run->plan.slices, now.own->tile_slices, thread);
    now.end = imex_range_start(cpu, now.run->plan.slices, now.own->tile_slices, thread + 1);
    return now;
}

/* Before any thread overwrites the source. */
static void save_beyond(const imex_cpu *cpu, const void *common, int thread) {
    sweep now = for_thread(cpu, common, thread);
    const imex_box_plan *plan = &now.run->plan;
    for (int side = 0; side < 2 && now.begin < now.end; side++)
        for (int64_t k = 0, count; k < now.halo; k += count) {
            const int64_t slice = (side ? now.end : now.begin - now.halo) + k,
                          own = imex_wrap(slice, plan->slices);
            imex_value *to = now.own->workers[thread].beyond[side] + k * plan->width;
            count = 1;
            if (own != slice && !plan->periodic[0] &&
                (slice + plan->origin < 0 || slice + plan->origin >= plan->points[0]))
                continue;
            if (own != slice && now.run->team) {
                imex_copy(to, imex_find_slice(&now.run->system->grid, &now.neighbours, NULL, slice),
                          plan->width);
                continue;
            }
            count = imex_min(now.halo - k, plan->slices - own);
            find_stage_values(&now, own, count, values_from(&now, to, 0));
        }
}

static void fill(void *context, int64_t first, int64_t count, imex_box_view to) {
    sweep *now = context;
    const int side = first >= now->end;
    if (first >= now->begin && !side)
        find_stage_values(now, first, count, to);
    else
        imex_copy_slices(now->run, to,
                         values_from(now, now->own->workers[now->thread].beyond[side],
                                     first - (side ? now->end : now->begin - now->halo)),
                         now->run->plan.components, count);
}

static bool find_slopes(const sweep *now, const imex_point_run *points, imex_slopes *slopes) {
    const imex_pass *pass = now->pass;
    const imex_box_worker *worker = &now->own->workers[now->thread];
    if (pass->f.kind == IMEX_SLOPE_IS_RECOVERED) {
        slopes->f_plus = imex_values_of_run(now->run, points, worker->f);
        slopes->f_minus = now->source + points->value;
    } else if (pass->f.kind == IMEX_SLOPE_IS_STORED) {
        slopes->f_plus = now->registers[pass->f.stored] + points->value;
    } else if (pass->f.kind == IMEX_SLOPE_OF_TERM) {
        imex_multiply_run(now->run, now->thread,
                          pass->f.term == &now->run->system->mass ? IMEX_MASS : IMEX_STIFF, points,
                          worker->f);
        slopes->f_plus = worker->f;
    }
    if (pass->g.kind == IMEX_SLOPE_IS_STORED)
        slopes->g = now->registers[pass->g.stored] + points->value;
    if (pass->g.kind != IMEX_SLOPE_OF_TERM)
        return true;
    imex_worker *outcome = &now->own->cpu->workers[now->thread];
    slopes->g = worker->g;
    outcome->returned = imex_evaluate_run(now->run, now->thread, pass->g.t, points, worker->g);
    outcome->failed_term = outcome->returned ? pass->g.term : NULL;
    outcome->failed_time = pass->g.t;
    return outcome->returned == 0;
}

static bool update_run(const sweep *now, const imex_point_run *points) {
    const imex_pass *pass = now->pass;
    const imex_loops *loops = now->own->cpu->loops;
    const int64_t first = points->value, count = points->count * now->run->plan.components;
    imex_worker *outcome = &now->own->cpu->workers[now->thread];
    imex_slopes slopes = {0};
    for (int64_t i = 0; i < count; i += 8) /* memory is idle while the slopes are found */
        __builtin_prefetch(now->registers[IMEX_X] + first + i);
    if (!find_slopes(now, points, &slopes))
        return false;
    if (pass->value.copy)
        imex_copy(now->registers[pass->value.copy] + first,
                  imex_values_of_run(now->run, points, now->own->workers[now->thread].stage),
                  count);
    if (pass->assignment_count > 0)
        loops->update(pass, now->registers, &slopes, first, count);
    if (pass->ending.kind == IMEX_THEN_MEASURE_ERROR)
        loops->error_norm(&pass->ending.check, now->registers, &slopes, first, count, first,
                          &outcome->sums);
    else if (pass->ending.kind == IMEX_THEN_CHECK_FINITE &&
             !loops->all_finite(now->registers[IMEX_X] + first, count))
        outcome->finite = false;
    return true;
}

static bool update_slices(void *context, int64_t first, int64_t count, imex_box_view u) {
    sweep *now = context;
    const imex_pass *pass = now->pass;
    for (imex_point_run points = imex_first_run(now->run, first, count, u); points.count;
         imex_next_run(now->run, &points))
        if (!update_run(now, &points))
            return false;
    while (pass->ending.kind == IMEX_THEN_BEGIN_SOLVE && now->transformed < now->end) {
        const int64_t slices = imex_min(now->own->tile_slices, now->end - now->transformed);
        if (now->transformed + slices > first + count)
            break;
        imex_tile_to_modes(
            now->run, now->thread,
            array_for(now, now->registers[pass->assignments[0].target], pass->ending.factors),
            now->transformed, slices);
        now->transformed += slices;
    }
    return true;
}

/* One component that needs no neighbours is read where it lies. */
static void sweep_range(const imex_cpu *cpu, const void *common, int thread) {
    sweep now = for_thread(cpu, common, thread);
    const int64_t tile = now.own->tile_slices;
    imex_clear_outcome(&cpu->workers[thread]);
    if (now.factors || now.halo > 0 || now.run->plan.components > 1) {
        if (now.begin < now.end)
            imex_slide_window(now.run, thread, now.begin, now.end, now.halo,
                              (imex_window_user){fill, update_slices, &now});
        return;
    }
    for (int64_t first = now.begin; first < now.end; first += tile)
        if (!update_slices(&now, first, imex_min(tile, now.end - first),
                           values_from(&now, now.source, first)))
            return;
}

static imex_walls swap_edges(sweep *now) {
    const imex_box_plan *plan = &now->run->plan;
    imex_value *lower = now->own->edges, *upper = lower + now->halo * plan->width;
    find_stage_values(now, 0, now->halo, values_from(now, lower, 0));
    find_stage_values(now, plan->slices - now->halo, now->halo, values_from(now, upper, 0));
    return imex_swap_edges(&now->run->exchange->halo, &now->pass->walls, now->halo, lower, upper);
}

imex_status imex_cpu_box_sweep(imex_box_run *run, const imex_pass *pass,
                               imex_value *const *registers) {
    sweep common = {run,
                    run->own,
                    pass,
                    registers,
                    registers[pass->value.source],
                    imex_pass_factors(pass),
                    imex_pass_halo(pass)};
    if (run->team && common.halo > 0)
        common.neighbours = swap_edges(&common);
    if (run->team && imex_has_deferred(run->team))
        return IMEX_OK;
    imex_run_threads(common.own->cpu, common.halo > 0 ? save_beyond : NULL, sweep_range, &common);
    return imex_gather_outcomes(common.own->cpu, pass);
}
