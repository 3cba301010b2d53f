/* A box's inner loops. They are compiled once per instruction set, and each build fills this table.
 */
#ifndef IMEXRK_BOXES_CPU_LOOPS_H
#define IMEXRK_BOXES_CPU_LOOPS_H

#include "boxes/filter.h"
#include "boxes/lines/job.h"
#include "kernels/cpu/loops.h"
#include <fftw3.h>

enum {
    IMEX_LINE_BATCH = 128, /* the most tasks that go through the rows together */
    IMEX_MOST_PAIRS = 16   /* of neighbouring lines that are transformed together */
};

/* Lines along an axis. Point j of line i is at i * line + j * point, in `from` and `to` each. */
typedef struct {
    imex_value *values;
    int64_t line, point;
} imex_lines_view;

/* `from` and `to` may be the same. */
typedef struct {
    const imex_basis *basis;
    const double *numbers;
    fftw_plan fft; /* of one line, between two slots */
    double *slots; /* `pairs` + 1 of them */
    int pairs;     /* 1, 4 or IMEX_MOST_PAIRS, for lines that lie side by side */
    int64_t lines;
    imex_lines_view from, to;
} imex_axis_job;

/* Doubles from one slot to the next. It keeps them aligned, and apart in the cache. */
static inline int64_t imex_slot_pitch(int64_t points) {
    return (imex_divide_up(2 * points, 8) | 1) * 8;
}

typedef struct imex_box_loops {
    /* By reach and parts, from 1. The scratch holds a piece's rows for `count` tasks. */
    void (*run_lines[2][2])(const imex_line_job *job, int64_t first, int count, double *scratch);
    void (*to_modes)(const imex_axis_job *job);
    void (*to_values)(const imex_axis_job *job);
    /* A field's M u or A u on a run of points along the last axis, from where the view starts. Its
     * parts are written `pitch` apart. */
    void (*multiply)(const imex_box_plan *plan, int field, imex_matrix matrix,
                     const imex_box_view *u, int64_t slice, int64_t count, imex_value *out,
                     int64_t pitch);
    /* On so many modes along the last axis, from this one. */
    void (*filter)(const imex_box_plan *plan, const imex_filter *filter, const int64_t first[3],
                   int64_t count);
    /* Copies `count` points of so many components, each with its own strides. */
    void (*copy)(imex_lines_view to, imex_lines_view from, int components, int64_t count);
} imex_box_loops;

/* Tasks [first, first + count), as far as the job has them. */
static inline void imex_run_line_batch(const imex_box_loops *loops, const imex_line_job *job,
                                       int64_t first, int64_t count, double *scratch) {
    loops->run_lines[job->reach - 1][job->parts - 1](
        job, first, (int)imex_min(count, job->pieces * job->lines - first), scratch);
}

extern const imex_box_loops imex_box_loops_avx512, imex_box_loops_avx2, imex_box_loops_portable;

static inline const imex_box_loops *imex_box_loops_like(const imex_loops *loops) {
#ifdef __x86_64__
    if (strcmp(loops->name, "portable") != 0)
        return strcmp(loops->name, "avx2") == 0 ? &imex_box_loops_avx2 : &imex_box_loops_avx512;
#endif
    (void)loops;
    return &imex_box_loops_portable;
}

#endif
