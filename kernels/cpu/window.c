#include "kernels/cpu/window.h"

void imex_gather(const imex_grid *grid, const imex_walls *walls, const imex_value *values,
                 int64_t begin, int64_t end, imex_value *to) {
    for (int64_t run; begin < end; begin += run, to += run * grid->width) {
        const imex_value *from = imex_find_slice(grid, walls, values, begin);
        if (!from) {
            run = (begin < 0 ? imex_min(end, -walls->depth) : end) - begin;
            memset(to, 0, (size_t)(run * grid->width) * sizeof *to);
            continue;
        }
        const bool at_wall = !grid->periodic && (begin < 0 || begin >= grid->slices);
        run = at_wall ? 1 : imex_min(end - begin, grid->slices - imex_wrap(begin, grid->slices));
        imex_copy(to, from, run * grid->width);
    }
}

void imex_save_margins(const imex_grid *grid, const imex_walls *walls, const imex_value *values,
                       int64_t begin, int64_t end, int64_t margin, imex_window window) {
    imex_gather(grid, walls, values, begin - margin, begin, window.values);
    imex_gather(grid, walls, values, end, end + margin, window.far_margin);
}
