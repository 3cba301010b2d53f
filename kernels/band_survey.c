/* What is learnt of a band once for a run, whatever the step. */
#include "kernels/band_survey.h"

static double size_of(const double row[IMEX_BAND]) {
    return fabs(row[0]) + fabs(row[1]) + fabs(row[2]) + fabs(row[3]) + fabs(row[4]);
}

/* The free end of a fourth derivative, 1 -2 1, has three times its diagonal beside it. A row with
 * far more may couple fields in different units, and its sum would swamp the diagonal. */
static bool is_like_diffusion(const double row[IMEX_BAND]) {
    return size_of(row) <= 5 * fabs(row[2]);
}

void imex_survey_band(imex_system *system) {
    const imex_stage_matrix matrix = imex_stage_matrix_of(system, 0);
    const imex_grid *grid = &system->grid;
    const int64_t lines = imex_lines_differ(&matrix) ? grid->width : 1;
    bool goes_by_sums = true;
    double stiffness = 0;
    for (int64_t slice = 0; slice < grid->slices; slice++) {
        if (!imex_stage_varies(&matrix) && slice > IMEX_BOUNDARY_ROWS &&
            slice < grid->slices - IMEX_BOUNDARY_ROWS)
            slice = grid->slices - IMEX_BOUNDARY_ROWS; /* the rows between are all alike */
        for (int64_t line = 0; line < lines; line++) {
            double mass[IMEX_BAND], stiff[IMEX_BAND];
            imex_band_row(matrix.mass, grid, slice, line, mass);
            imex_band_row(matrix.stiff, grid, slice, line, stiff);
            goes_by_sums = goes_by_sums && is_like_diffusion(mass) && is_like_diffusion(stiff);
            const double cancelling = size_of(stiff) - fabs(imex_row_sum(stiff));
            if (cancelling > stiffness * size_of(mass) && size_of(mass) > 0)
                stiffness = cancelling / size_of(mass);
        }
    }
    system->stiffness = stiffness;
    system->stiff.band.goes_by_sums = goes_by_sums;
}
