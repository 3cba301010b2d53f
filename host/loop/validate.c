#include "host/loop/validate.h"

#include "lowstorage/order.h"
#include "lowstorage/schemes.h"

#include <math.h>

#define REFUSE_UNLESS(condition, ...)                                                              \
    if (!(condition))                                                                              \
    return imex_fail(report, IMEX_BAD_ARGUMENT, __VA_ARGS__)

static imex_status check_matrix(const imex_grid *grid, const imex_term *matrix,
                                imex_report *report) {
    const imex_band *band = &matrix->band;
    REFUSE_UNLESS(band->boundary_rows == 0 || !grid->periodic,
                  "the %s has boundary rows, but a periodic grid has no boundary; use a variable "
                  "band",
                  matrix->name);
    REFUSE_UNLESS(band->boundary_rows == 0 || band->rows_set_for == grid->slices,
                  "the %s has the boundary rows of a grid of %lld slices, not %lld; set it again",
                  matrix->name, (long long)band->rows_set_for, (long long)grid->slices);
    REFUSE_UNLESS(matrix->diagonal_kind == IMEX_REAL || imex_values(grid) % 2 == 0,
                  "the %s acts on complex pairs, but the grid has an odd number of values, %lld",
                  matrix->name, (long long)imex_values(grid));
    return IMEX_OK;
}

static imex_status check_built_in_solve(const imex_system *system, imex_report *report) {
    const imex_term *mass = &system->mass, *stiff = &system->stiff;
    REFUSE_UNLESS(stiff->kind == IMEX_TERM_BAND || stiff->kind == IMEX_TERM_DIAGONAL,
                  "the stiff matrix is a callback, so the library cannot solve with it; call "
                  "imex_set_solver");
    REFUSE_UNLESS(!imex_has_mass(system) ||
                      (mass->kind == stiff->kind && mass->diagonal_kind == stiff->diagonal_kind),
                  "the mass and stiff matrices must be both bands, or diagonals of the same kind; "
                  "otherwise call imex_set_solver");
    return IMEX_OK;
}

imex_status imex_check_system(const imex_system *system, imex_report *report) {
    REFUSE_UNLESS(system->grid.slices > 0, "there is no grid; call imex_set_grid");
    REFUSE_UNLESS(system->stiff.kind != IMEX_TERM_ABSENT,
                  "there is no stiff matrix; call imex_set_band or another setter with IMEX_STIFF, "
                  "or give a nonlinear f");
    REFUSE_UNLESS(system->stiff.kind != IMEX_TERM_CELLS ||
                      system->grid.width % system->stiff.species == 0,
                  "a slice of %lld values does not hold whole cells of %d species",
                  (long long)system->grid.width, system->stiff.species);
    REFUSE_UNLESS(!system->walls || !system->grid.periodic,
                  "wall values are set, but the grid is periodic");
    const int64_t widest = imex_max(imex_widest_halo(system), system->wall_depth);
    REFUSE_UNLESS(widest * system->grid.width <= 2 * IMEX_MAX_VALUES,
                  "a halo of %lld slices is too large for slices of %lld values", (long long)widest,
                  (long long)system->grid.width);
    IMEX_TRY(check_matrix(&system->grid, &system->stiff, report));
    IMEX_TRY(check_matrix(&system->grid, &system->mass, report));
    REFUSE_UNLESS(system->box || !(system->nonstiff.on_box || system->nonstiff.launch_on_box),
                  "g is a box's, but imex_set_grid has replaced the box; set g again");
    return system->solve || system->box || imex_is_nonlinear(system)
               ? IMEX_OK
               : check_built_in_solve(system, report);
}

imex_status imex_check_placement(const imex_system *system, const imex_placement *placement,
                                 imex_report *report) {
    if (!placement->backend->device) {
        REFUSE_UNLESS(!system->nonstiff.is_device_code,
                      "the explicit term is a device kernel, but the device is the CPU; call "
                      "imex_set_device");
        return IMEX_OK;
    }
    REFUSE_UNLESS(placement->solver != IMEX_SOLVER_FUSED || !imex_solves_band(system) ||
                      imex_is_constant_line(system),
                  "the fused solver takes a single line of constant coefficients; use cuSPARSE");
    REFUSE_UNLESS(placement->replay != IMEX_REPLAY_CALLBACKS || placement->stream,
                  "IMEX_REPLAY_CALLBACKS needs a stream of your own in imex_set_device, as CUDA "
                  "cannot capture the default one");
    return IMEX_OK;
}

static imex_status check_finite(const imex_term *matrix, const double *entries, int64_t count,
                                imex_report *report) {
    for (int64_t i = 0; entries && i < count; i++)
        REFUSE_UNLESS(isfinite(entries[i]), "the %s holds %g at index %lld; it must be finite",
                      matrix->name, entries[i], (long long)i);
    return IMEX_OK;
}

imex_status imex_check_coefficients(const imex_system *system, imex_report *report) {
    const imex_term *matrices[] = {&system->stiff, &system->mass};
    for (int k = 0; k < 2; k++) {
        const imex_term *matrix = matrices[k];
        IMEX_TRY(check_finite(matrix, matrix->entries, imex_diagonal_values(matrix, &system->grid),
                              report));
        for (int j = 0; j < IMEX_BAND; j++)
            IMEX_TRY(check_finite(matrix, matrix->band.diagonals[j],
                                  imex_band_length(&matrix->band, &system->grid), report));
    }
    return IMEX_OK;
}

imex_status imex_check_estimate(const imex_tableau *scheme, imex_report *report) {
    if (imex_embedded_order(scheme) > 0)
        return IMEX_OK;
    imex_fail(report, IMEX_BAD_ARGUMENT,
              "a tolerance needs an error estimate, which %s lacks; these have one:", scheme->name);
    for (int index = 0, listed = 0; imex_builtin_scheme(index); index++)
        if (imex_embedded_order(imex_builtin_scheme(index)) > 0)
            imex_append(report, "%s %s", listed++ ? "," : "", imex_builtin_scheme(index)->name);
    return IMEX_BAD_ARGUMENT;
}
