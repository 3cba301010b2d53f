/* Slides a window with ghost values along the first axis. */
#ifndef IMEXRK_BOXES_CPU_WINDOW_H
#define IMEXRK_BOXES_CPU_WINDOW_H

#include "boxes/cpu/cpu.h"

imex_box_window imex_lay_out_window(const imex_box_plan *plan, int components, int64_t tile_slices,
                                    imex_arena *arena);

/* Each is given some slices, and a view that starts at the first of them. `fill` writes their
 * values: those of whole tiles, and singly those beyond the range, unless they lie beyond a wall.
 * `use` may read the halo round them, and returns false to stop. */
typedef struct {
    void (*fill)(void *context, int64_t first, int64_t count, imex_box_view to);
    bool (*use)(void *context, int64_t first, int64_t count, imex_box_view u);
    void *context;
} imex_window_user;

/* Over slices [begin, end). A slice is filled before it, or any within a halo of it, is used. */
bool imex_slide_window(const imex_box_run *run, int thread, int64_t begin, int64_t end, int halo,
                       imex_window_user user);

#endif
