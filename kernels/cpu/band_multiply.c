/* A band times a block, whose halo holds the neighbours or the wall values. */
#include "kernels/cpu/vector.h"

static void apply_stencil(const double *stencil, int half_width, int64_t stride, int64_t count,
                          const double *restrict u, double *restrict out) {
    const double far_left = stencil[0], left = stencil[1], centre = stencil[2], right = stencil[3],
                 far_right = stencil[4];
    if (half_width == 1)
        for (int64_t i = 0; i < count; i++)
            out[i] = left * u[i - stride] + centre * u[i] + right * u[i + stride];
    else
        for (int64_t i = 0; i < count; i++)
            out[i] = far_left * u[i - 2 * stride] + left * u[i - stride] + centre * u[i] +
                     right * u[i + stride] + far_right * u[i + 2 * stride];
}

static void apply_diagonals(const imex_band *band, int64_t first, int64_t stride, int64_t count,
                            const double *restrict u, double *restrict out) {
    const double *left = band->diagonals[1] + first, *centre = band->diagonals[2] + first,
                 *right = band->diagonals[3] + first;
    for (int64_t i = 0; i < count; i++)
        out[i] = left[i] * u[i - stride] + centre[i] * u[i] + right[i] * u[i + stride];
    if (band->half_width == 1)
        return;
    const double *far_left = band->diagonals[0] + first, *far_right = band->diagonals[4] + first;
    for (int64_t i = 0; i < count; i++)
        out[i] += far_left[i] * u[i - 2 * stride] + far_right[i] * u[i + 2 * stride];
}

static void apply_row(const imex_band *band, const imex_grid *grid, const imex_block *block,
                      int64_t slice) {
    const int64_t offset = (slice - block->first) * grid->width;
    double row[IMEX_BAND];
    imex_band_row(band, grid, slice, 0, row);
    apply_stencil(row, band->half_width, grid->width, grid->width, block->u + offset,
                  block->out + offset);
}

void PER_ISA(multiply_band)(const imex_band *band, const imex_grid *grid, const imex_block *block) {
    const int64_t width = grid->width, end = block->first + block->count;
    if (!imex_band_varies(band)) {
        apply_stencil(band->stencil, band->half_width, width, block->count * width, block->u,
                      block->out);
        for (int k = 0; k < band->boundary_rows; k++)
            if (band->boundary_index[k] >= block->first && band->boundary_index[k] < end)
                apply_row(band, grid, block, band->boundary_index[k]);
    } else if (band->per_value || width == 1) {
        apply_diagonals(band, block->first * width, width, block->count * width, block->u,
                        block->out);
    } else {
        for (int64_t slice = block->first; slice < end; slice++)
            apply_row(band, grid, block, slice);
    }
}
