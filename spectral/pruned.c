/* Dealiased transforms of real planes, from complex ones of half the width.
 *
 * FFTW's estimated complex plans are about twice as fast as its real ones, and a third of the rows
 * need no transform at all. So a row of n values is read as m = n/2 complex numbers. With
 * w = exp(2 pi i / n), the plane's modes c and those of the complex plane, Z, are related by
 *
 *       Z[q, r] = (1 + i w^q) c[q, r] + (1 - i w^q) conj c[m-q, -r],
 *     2 c[q, r] = (1 - i w^-q) Z[q, r] + (1 + i w^-q) conj Z[m-q, -r].
 *
 * Each transform goes between the values and a scratch array, as FFTW is slower in place. */
#include "spectral/pruned.h"
#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

static bool plan_direction(const imex_fft *fft, int sign, imex_pruned_plans *plans) {
    _Alignas(64) fftw_complex stand_in[1];
    const imex_fft_box *box = &fft->box;
    const int64_t row = imex_row_modes(box), plane = box->points[1] * row,
                  half = box->points[2] / 2;
    const fftw_iodim64 along_row = {half, 1, 1}, along_column = {box->points[1], row, row};
    const fftw_iodim64 planes = {box->points[0], plane, plane}, columns[] = {planes, along_row};
    fftw_complex *scratch = (fftw_complex *)fft->scratch;
    plans->columns =
        fftw_plan_guru64_dft(1, &along_column, 2, columns, scratch, stand_in, sign, FFTW_ESTIMATE);
    for (int run = 0; run < 2; run++) {
        const fftw_iodim64 rows[] = {planes, {imex_most_waves(box, 1) + 1 - run, row, row}};
        plans->rows[run] =
            fftw_plan_guru64_dft(1, &along_row, 2, rows, scratch, stand_in, sign, FFTW_ESTIMATE);
    }
    return plans->columns && plans->rows[0] && plans->rows[1];
}

bool imex_fft_plan_pruned(imex_fft *fft) {
    const int64_t modes = imex_fft_box_modes(&fft->box), n = fft->box.points[2];
    fft->scratch = imex_allocate_bytes((modes + n / 2) * (int64_t)sizeof(imex_complex));
    if (!fft->scratch)
        return false;
    fft->phases = fft->scratch + modes;
    for (int64_t q = 0; q < n / 2; q++) {
        const double angle = IMEX_TWO_PI * (double)q / (double)n;
        fft->phases[q] = (imex_complex){-sin(angle), cos(angle)};
    }
    return plan_direction(fft, FFTW_FORWARD, &fft->to_modes) &&
           plan_direction(fft, FFTW_BACKWARD, &fft->to_values);
}

static void forget_direction(imex_pruned_plans *plans) {
    fftw_destroy_plan(plans->rows[0]);
    fftw_destroy_plan(plans->rows[1]);
    fftw_destroy_plan(plans->columns);
    *plans = (imex_pruned_plans){0};
}

void imex_fft_forget_pruned(imex_fft *fft) {
    forget_direction(&fft->to_modes);
    forget_direction(&fft->to_values);
    free(fft->scratch);
    fft->scratch = fft->phases = NULL;
}

static void transform_rows(const imex_fft_box *box, const imex_pruned_plans *plans,
                           imex_complex *from, imex_complex *to) {
    const int64_t second = (box->points[1] - imex_most_waves(box, 1)) * imex_row_modes(box);
    fftw_execute_dft(plans->rows[0], (fftw_complex *)from, (fftw_complex *)to);
    fftw_execute_dft(plans->rows[1], (fftw_complex *)(from + second),
                     (fftw_complex *)(to + second));
}

/* scale ((a + conj b) + phase (a - conj b)) */
IMEX_FORMULA imex_complex mix(double scale, imex_complex phase, imex_complex a, imex_complex b) {
    const imex_complex odd = imex_multiply(phase, (imex_complex){a.re - b.re, a.im + b.im});
    return (imex_complex){scale * (a.re + b.re + odd.re), scale * (a.im - b.im + odd.im)};
}

/* Row r of Z, from rows r and -r of c, which have `kept` modes each. */
IMEX_FORMULA void fold_row(const imex_complex *restrict phases, int64_t half, int64_t kept,
                           const imex_complex *restrict own, const imex_complex *restrict mirror,
                           imex_complex *restrict z) {
    const imex_complex zero = {0, 0};
    const int64_t first_mirrored = half - kept + 1; /* at most `kept` */
    z[0] = mix(1, phases[0], imex_hermitian_part(own[0], mirror[0]), zero);
    for (int64_t q = 1; q < first_mirrored; q++)
        z[q] = mix(1, phases[q], own[q], zero);
    for (int64_t q = first_mirrored; q < kept; q++)
        z[q] = mix(1, phases[q], own[q], mirror[half - q]);
    for (int64_t q = kept; q < half; q++)
        z[q] = mix(1, phases[q], zero, mirror[half - q]);
}

IMEX_VECTORIZED static void fold(const imex_fft *fft, const imex_complex *modes, imex_complex *z) {
    const imex_fft_box box = fft->box;
    const int64_t rows = imex_packed_rows(&box), kept = imex_packed_columns(&box),
                  row = imex_row_modes(&box);
    for (int64_t plane = 0; plane < box.points[0];
         plane++, modes += rows * kept, z += box.points[1] * row)
        for (int64_t r = 0; r < rows; r++)
            fold_row(fft->phases, box.points[2] / 2, kept, modes + r * kept,
                     modes + (r ? rows - r : 0) * kept, z + imex_unpacked_row(&box, r) * row);
}

IMEX_FORMULA void unfold_row(const imex_complex *restrict phases, int64_t half, int64_t kept,
                             double scale, const imex_complex *restrict own,
                             const imex_complex *restrict mirror, imex_complex *restrict c) {
    c[0] = mix(scale, (imex_complex){0, -1}, own[0], mirror[0]);
    for (int64_t q = 1; q < kept; q++)
        c[q] = mix(scale, (imex_complex){phases[q].re, -phases[q].im}, own[q], mirror[half - q]);
}

IMEX_VECTORIZED static void unfold(const imex_fft *fft, const imex_complex *z,
                                   imex_complex *modes) {
    const imex_fft_box box = fft->box;
    const int64_t rows = imex_packed_rows(&box), kept = imex_packed_columns(&box),
                  row = imex_row_modes(&box);
    const double scale = 0.5 / (double)(box.points[1] * box.points[2]);
    for (int64_t plane = 0; plane < box.points[0];
         plane++, modes += rows * kept, z += box.points[1] * row)
        for (int64_t r = 0; r < rows; r++)
            unfold_row(fft->phases, box.points[2] / 2, kept, scale,
                       z + imex_unpacked_row(&box, r) * row,
                       z + imex_unpacked_row(&box, r ? rows - r : 0) * row, modes + r * kept);
}

void imex_fft_pruned_to_values(const imex_fft *fft, const imex_complex *modes,
                               imex_complex *values) {
    const imex_fft_box *box = &fft->box;
    const int64_t row = imex_row_modes(box), dropped = box->points[1] - imex_packed_rows(box);
    fold(fft, modes, values);
    transform_rows(box, &fft->to_values, values, fft->scratch);
    for (int64_t plane = 0; plane < box->points[0]; plane++)
        memset(fft->scratch + (plane * box->points[1] + imex_most_waves(box, 1) + 1) * row, 0,
               (size_t)(dropped * row) * sizeof(imex_complex));
    fftw_execute_dft(fft->to_values.columns, (fftw_complex *)fft->scratch, (fftw_complex *)values);
}

void imex_fft_pruned_to_modes(const imex_fft *fft, imex_complex *values, imex_complex *modes) {
    fftw_execute_dft(fft->to_modes.columns, (fftw_complex *)values, (fftw_complex *)fft->scratch);
    transform_rows(&fft->box, &fft->to_modes, fft->scratch, values);
    unfold(fft, values, modes);
}
