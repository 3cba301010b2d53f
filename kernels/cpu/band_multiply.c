/* A band times a block, whose halo holds the neighbours or the wall values. */
#include "kernels/cpu/vector.h"

/* Calls a version compiled for the band's half width, and for whether it goes by sums. */
#define FOR_BAND(function, band, ...)                                                              \
    ((band)->half_width == 1 ? ((band)->goes_by_sums ? function(1, true, __VA_ARGS__)              \
                                                     : function(1, false, __VA_ARGS__))            \
                             : ((band)->goes_by_sums ? function(2, true, __VA_ARGS__)              \
                                                     : function(2, false, __VA_ARGS__)))

INLINE void times_stencil(int half_width, bool by_sums, const double *stencil, int64_t stride,
                          int64_t count, const imex_value *restrict u, imex_value *restrict out) {
    const double row[IMEX_BAND] = {stencil[0], stencil[1], stencil[2], stencil[3], stencil[4]};
#pragma omp simd
    for (int64_t i = 0; i < count; i++)
        out[i] = imex_row_times(row, half_width, by_sums, u + i, stride);
}

static void apply_stencil(const imex_band *band, const double *stencil, int64_t stride,
                          int64_t count, const imex_value *u, imex_value *out) {
    FOR_BAND(times_stencil, band, stencil, stride, count, u, out);
}

INLINE void times_diagonals(int half_width, bool by_sums, const imex_band *band, int64_t first,
                            int64_t stride, int64_t count, const imex_value *restrict u,
                            imex_value *restrict out) {
    const double *far_left = band->diagonals[0], *left = band->diagonals[1],
                 *centre = band->diagonals[2], *right = band->diagonals[3],
                 *far_right = band->diagonals[4];
    for (int64_t i = first; i < first + count; i++) {
        const double row[IMEX_BAND] = {half_width > 1 ? far_left[i] : 0, left[i], centre[i],
                                       right[i], half_width > 1 ? far_right[i] : 0};
        out[i - first] = imex_row_times(row, half_width, by_sums, u + (i - first), stride);
    }
}

static void apply_row(const imex_band *band, const imex_grid *grid, const imex_block *block,
                      int64_t slice) {
    const int64_t offset = (slice - block->first) * grid->width;
    double row[IMEX_BAND];
    imex_band_row(band, grid, slice, 0, row);
    apply_stencil(band, row, grid->width, grid->width, block->u + offset, block->out + offset);
}

void PER_ISA(multiply_band)(const imex_band *band, const imex_grid *grid, const imex_block *block) {
    const int64_t width = grid->width, end = block->first + block->count;
    if (!imex_band_varies(band)) {
        apply_stencil(band, band->stencil, width, block->count * width, block->u, block->out);
        for (int k = 0; k < band->boundary_rows; k++)
            if (band->boundary_index[k] >= block->first && band->boundary_index[k] < end)
                apply_row(band, grid, block, band->boundary_index[k]);
    } else if (band->per_value || width == 1) {
        FOR_BAND(times_diagonals, band, band, block->first * width, width, block->count * width,
                 block->u, block->out);
    } else {
        for (int64_t slice = block->first; slice < end; slice++)
            apply_row(band, grid, block, slice);
    }
}
