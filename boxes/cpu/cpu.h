/* What a box holds on the CPU. */
#ifndef IMEXRK_BOXES_CPU_CPU_H
#define IMEXRK_BOXES_CPU_CPU_H

#include "boxes/cpu/loops.h"
#include "boxes/run.h"
#include "kernels/cpu/cpu.h"

/* Slices with their ghost values, a component after another. See window.c. */
typedef struct {
    imex_box_view view;
    int components;
    int64_t capacity; /* slices that it slides through before it is moved back */
    int64_t lead;     /* values before a slice's first point */
    int64_t span;     /* values that live slices of three axes reach over */
} imex_box_window;

/* One thread's scratch. */
typedef struct {
    imex_box_window window;
    imex_value *tile;
    imex_value *beyond[2];     /* the stage values below and above its range */
    imex_value *rows;          /* a run of points, a component after another */
    imex_value *f, *g, *stage; /* a run each, as a register holds it */
    double *coordinates;       /* of a run along an even line */
    const double **inputs;
    double **outputs;
    double *slots, *line_scratch;
    double *factors, *records; /* for a batch of lines that it solves alone, if it does */
    double *whole_line;        /* only the first thread's, on a spectral box of one axis */
} imex_box_worker;

typedef struct {
    const imex_cpu *cpu;
    int64_t tile_slices; /* that are transformed or solved together, from a multiple of this */
    int64_t run_points;  /* the most in a block */
    int64_t batch;       /* tasks of the line solver that go together */
    fftw_plan ffts[IMEX_BOX_AXES];
    imex_value *edges; /* the stage values that the neighbouring ranks need */
    imex_box_worker *workers;
} imex_box_cpu;

/* Copies so many components of so many slices. */
static inline void imex_copy_slices(const imex_box_run *run, imex_box_view to, imex_box_view from,
                                    int components, int64_t slices) {
    const imex_box_plan *plan = &run->plan;
    const int last = plan->axes - 1;
    const int64_t rows = last == 2 ? plan->points[1] : 1;
    for (int64_t i = 0; i < (last > 0 ? slices : 1); i++)
        for (int64_t j = 0; j < rows; j++)
            run->loops->copy(
                (imex_lines_view){to.values + i * to.stride[0] + j * to.stride[1], to.component,
                                  to.stride[last]},
                (imex_lines_view){from.values + i * from.stride[0] + j * from.stride[1],
                                  from.component, from.stride[last]},
                components, last > 0 ? plan->points[last] : slices);
}

#endif
