/* An estimated plan can take over twice as long as a timed one. So on a large box each length is
 * timed, once for each kind of processor, and FFTW's wisdom about it is cached. The first rank does
 * that for all. The plans are then made from that wisdom alone, which a checkpoint can carry.
 *
 * FFTW's wisdom belongs to the process, so the user's own is set aside meanwhile. */
#include "boxes/cpu/fft_plans.h"

#include "kernels/cache.h"
#include "spectral/planner.h"

#include <stdio.h>
#include <stdlib.h>

/* The timing takes about 0.1 s for a length of 1000, and 2 s for a prime near the limit. */
enum { FEWEST_TIMED_VALUES = 1 << 18, SHORTEST_TIMED = 32, LONGEST_TIMED = 1 << 14 };

typedef struct {
    int threads;
    char *wisdom;
} users_planner;

static users_planner borrow_planner(void) {
    const users_planner users = {imex_enter_planner(), NULL};
    return (users_planner){users.threads, fftw_export_wisdom_to_string()};
}

static void return_planner(users_planner users) {
    fftw_forget_wisdom();
    if (users.wisdom)
        fftw_import_wisdom_from_string(users.wisdom);
    free(users.wisdom);
    imex_leave_planner(users.threads);
}

static bool is_transformed(const imex_box_plan *plan, int axis) {
    for (int f = 0; f < plan->field_count; f++)
        if (plan->fields[f].transformed >> axis & 1)
            return true;
    return false;
}

static bool is_timed(const imex_box_plan *plan, int axis) {
    return is_transformed(plan, axis) && plan->axes > 1 &&
           plan->points[0] * plan->width >= FEWEST_TIMED_VALUES &&
           plan->points[axis] >= SHORTEST_TIMED && plan->points[axis] <= LONGEST_TIMED;
}

static fftw_plan plan_axis(const imex_box_run *run, int axis, unsigned flags) {
    const imex_box_worker *worker = ((const imex_box_cpu *)run->own)->workers;
    const fftw_iodim64 line = {run->plan.points[axis], 1, 1};
    if (run->plan.axes == 1)
        return fftw_plan_guru64_dft_r2c(1, &line, 0, NULL, worker->whole_line,
                                        (fftw_complex *)worker->whole_line, flags);
    return fftw_plan_guru64_dft(
        1, &line, 0, NULL, (fftw_complex *)(worker->slots + imex_slot_pitch(line.n)),
        (fftw_complex *)worker->slots, FFTW_FORWARD, flags | FFTW_DESTROY_INPUT);
}

/* Leaves the text empty if the wisdom does not fit. */
static void export_wisdom(char text[IMEX_WISDOM_ROOM]) {
    char *all = fftw_export_wisdom_to_string();
    if (!all || snprintf(text, IMEX_WISDOM_ROOM, "%s", all) >= IMEX_WISDOM_ROOM)
        text[0] = '\0';
    free(all);
}

/* With no wisdom, FFTW still writes its version and its set-up, which the entry's name takes in. */
static void find_wisdom(const imex_box_run *run, int axis, char text[IMEX_WISDOM_ROOM]) {
    char kind[32];
    snprintf(kind, sizeof kind, "fft-%lld", (long long)run->plan.points[axis]);
    fftw_forget_wisdom();
    export_wisdom(text);
    const imex_cache_entry entry = imex_name_cache_entry(kind, text);
    fftw_plan plan =
        imex_read_cache(&entry, text, IMEX_WISDOM_ROOM) && fftw_import_wisdom_from_string(text)
            ? plan_axis(run, axis, FFTW_MEASURE | FFTW_WISDOM_ONLY)
            : NULL;
    if (!plan) {
        fftw_forget_wisdom();
        plan = plan_axis(run, axis, FFTW_MEASURE);
        export_wisdom(text);
        imex_write_cache(&entry, text);
    }
    fftw_destroy_plan(plan);
}

static void gather_wisdom(imex_box_run *run) {
    char texts[IMEX_BOX_AXES][IMEX_WISDOM_ROOM];
    bool any = false;
    for (int a = 0; a < IMEX_BOX_AXES; a++) {
        texts[a][0] = '\0';
        if (is_timed(&run->plan, a))
            find_wisdom(run, a, texts[a]);
    }
    fftw_forget_wisdom();
    for (int a = 0; a < IMEX_BOX_AXES; a++)
        any = (texts[a][0] && fftw_import_wisdom_from_string(texts[a])) || any;
    if (any)
        export_wisdom(run->wisdom);
}

static void destroy_plans(fftw_plan plans[IMEX_BOX_AXES]) {
    for (int a = 0; a < IMEX_BOX_AXES; a++) {
        fftw_destroy_plan(plans[a]);
        plans[a] = NULL;
    }
}

/* With empty wisdom, all are estimated. If one cannot be made, the old ones stay. */
static bool replace_plans(imex_box_run *run, const char *wisdom) {
    imex_box_cpu *own = run->own;
    fftw_plan plans[IMEX_BOX_AXES] = {0};
    fftw_forget_wisdom();
    bool is_made = !wisdom[0] || fftw_import_wisdom_from_string(wisdom);
    for (int a = 0; a < IMEX_BOX_AXES && is_made; a++)
        if (is_transformed(&run->plan, a)) {
            plans[a] =
                plan_axis(run, a,
                          wisdom[0] && is_timed(&run->plan, a) ? FFTW_MEASURE | FFTW_WISDOM_ONLY
                                                               : FFTW_ESTIMATE);
            is_made = plans[a] != NULL;
        }
    destroy_plans(is_made ? own->ffts : plans);
    if (is_made)
        memcpy(own->ffts, plans, sizeof plans);
    return is_made;
}

imex_status imex_plan_box_ffts(imex_box_run *run) {
    const imex_ranks *ranks = run->team ? &run->team->ranks : imex_one_rank();
    if (!is_transformed(&run->plan, 0) && !is_transformed(&run->plan, 1) &&
        !is_transformed(&run->plan, 2))
        return IMEX_OK;
    users_planner users = borrow_planner();
    if (ranks->own == 0)
        gather_wisdom(run);
    return_planner(users);
    imex_ranks_broadcast(ranks, 0, run->wisdom, IMEX_WISDOM_ROOM);
    users = borrow_planner();
    const bool is_made = replace_plans(run, run->wisdom) || replace_plans(run, "");
    return_planner(users);
    return is_made
               ? IMEX_OK
               : imex_fail(run->report, IMEX_NO_MEMORY, "FFTW could not plan the box's transforms");
}

bool imex_adopt_box_wisdom(imex_box_run *run, const char *wisdom) {
    const users_planner users = borrow_planner();
    const bool is_made = replace_plans(run, wisdom);
    return_planner(users);
    return is_made;
}

void imex_forget_box_ffts(imex_box_run *run) {
    const int users_threads = imex_enter_planner();
    destroy_plans(((imex_box_cpu *)run->own)->ffts);
    imex_leave_planner(users_threads);
}
