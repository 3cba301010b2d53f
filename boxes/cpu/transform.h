/* Transforms slices, a tile at a time. */
#ifndef IMEXRK_BOXES_CPU_TRANSFORM_H
#define IMEXRK_BOXES_CPU_TRANSFORM_H

#include "boxes/cpu/cpu.h"

/* In place, along all the axes but the first. */
void imex_tile_to_modes(const imex_box_run *run, int thread, imex_box_array array, int64_t first,
                        int64_t count);

/* Into a view that starts at `first`, and may be of the array itself or of the worker's tile. */
void imex_tile_to_values(const imex_box_run *run, int thread, imex_box_array array, int64_t first,
                         int64_t count, imex_box_view to);

/* As in imex_box_kernels. */
void imex_cpu_box_transform(imex_box_run *run, imex_box_array array,
                            imex_transform_direction direction);

/* Doubles in a worker's slots. */
int64_t imex_slot_doubles(const imex_box_run *run);

#endif
