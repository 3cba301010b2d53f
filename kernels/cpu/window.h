/* The old values round a tile, while a sweep overwrites their array. The margin before a tile is
 * carried over from the tile before. Those at the ends of a thread's range are saved before any
 * thread starts. */
#ifndef IMEXRK_KERNELS_CPU_WINDOW_H
#define IMEXRK_KERNELS_CPU_WINDOW_H

#include "kernels/cpu/cpu.h"

/* Copies slices [begin, end) of a register, which may lie beyond the grid. */
void imex_gather(const imex_grid *grid, const imex_walls *walls, const imex_value *values,
                 int64_t begin, int64_t end, imex_value *to);

/* Copies what lies each side of a thread's range, slices [begin, end), into its window. */
void imex_save_margins(const imex_grid *grid, const imex_walls *walls, const imex_value *values,
                       int64_t begin, int64_t end, int64_t margin, imex_window window);

/* Copies slices [begin, end), which this thread has yet to overwrite: from the array as far as the
 * end of its range, and then from the saved margin. */
static inline void imex_copy_old_slices(const imex_grid *grid, const imex_value *values,
                                        imex_window window, int64_t range_end, int64_t begin,
                                        int64_t end, imex_value *to) {
    const int64_t width = grid->width, own_end = imex_max(begin, imex_min(end, range_end));
    if (own_end > begin)
        imex_copy(to, values + begin * width, (own_end - begin) * width);
    imex_copy(to + (own_end - begin) * width,
              window.far_margin + imex_max(own_end - range_end, 0) * width,
              (end - own_end) * width);
}

#endif
