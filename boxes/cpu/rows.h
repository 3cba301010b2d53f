/* The slopes along runs of points. */
#ifndef IMEXRK_BOXES_CPU_ROWS_H
#define IMEXRK_BOXES_CPU_ROWS_H

#include "boxes/cpu/cpu.h"

/* Points along the last axis, of some slices. */
typedef struct {
    int64_t at[3], count;    /* count is 0 after the last run */
    int64_t first, end;      /* the slices */
    imex_box_view slices, u; /* from the first slice, and from this run */
    int64_t value;           /* the run's first in a register */
} imex_point_run;

imex_point_run imex_first_run(const imex_box_run *run, int64_t first, int64_t count,
                              imex_box_view u);
void imex_next_run(const imex_box_run *run, imex_point_run *points);

/* These write `out` as a register holds it. */
void imex_multiply_run(const imex_box_run *run, int thread, imex_matrix matrix,
                       const imex_point_run *points, imex_value *out);

/* Returns what the callback did. With no `out`, the result is left in the worker's rows. */
int imex_evaluate_run(const imex_box_run *run, int thread, double t, const imex_point_run *points,
                      imex_value *out);

/* The run's own values, which may be written to `room`. */
const imex_value *imex_values_of_run(const imex_box_run *run, const imex_point_run *points,
                                     imex_value *room);

/* The worker's rows, from this component. */
static inline imex_lines_view imex_worker_rows(const imex_box_run *run, int thread, int component) {
    const imex_box_cpu *own = run->own;
    const int64_t pitch = imex_slot_pitch(own->run_points / 2 + 1);
    return (imex_lines_view){own->workers[thread].rows + component * pitch, pitch, 1};
}

#endif
