/* Wavenumbers, dealiasing and derivatives: what is done to coefficients between transforms. */
#include "spectral/handle.h"

#include <math.h>
#include <string.h>

/* Modes [index[2], index[2] + count) of one row. */
typedef struct {
    int64_t index[IMEX_AXES];
    int64_t count, offset;
} row_chunk;

/* The modes of a row that this rank holds. */
static imex_range own_modes(const imex_fft *fft) {
    return imex_fft_is_shared(fft) ? (imex_range){fft->part.first_mode, fft->part.modes}
                                   : (imex_range){0, imex_row_modes(&fft->box)};
}

static int64_t chunks_in_row(const imex_fft *fft) {
    return imex_divide_up(own_modes(fft).count, IMEX_MODE_CHUNK);
}

static row_chunk locate(const imex_fft *fft, int64_t chunk) {
    const imex_range own = own_modes(fft);
    const int64_t row = chunk / chunks_in_row(fft), rows = fft->box.points[1];
    const int64_t first = chunk % chunks_in_row(fft) * IMEX_MODE_CHUNK;
    return (row_chunk){{row / rows, row % rows, own.first + first},
                       imex_min(IMEX_MODE_CHUNK, own.count - first),
                       2 * (row * own.count + first)};
}

static void for_all_modes(const imex_fft *fft, imex_chunk_fn *work, const void *job) {
    imex_fft_for_chunks(fft, work, job,
                        fft->box.points[0] * fft->box.points[1] * chunks_in_row(fft));
}

double imex_fft_wavenumber(const imex_fft *fft, int axis, int64_t index) {
    if (!fft || fft->box.of_planes || axis < 0 || axis >= fft->axes)
        return NAN;
    axis += IMEX_AXES - fft->axes;
    const int64_t modes = axis == 2 ? imex_row_modes(&fft->box) : fft->box.points[axis];
    return index >= 0 && index < modes ? imex_wavenumber(&fft->box, axis, index) : NAN;
}

typedef struct {
    const double *u;
    double *out;
} truncation;

static void truncate_chunk(const imex_fft *fft, const void *argument, int64_t chunk) {
    const truncation *task = argument;
    const int64_t *points = fft->box.points;
    const row_chunk at = locate(fft, chunk);
    const bool row_is_kept =
        imex_mode_is_kept(at.index[0], points[0]) && imex_mode_is_kept(at.index[1], points[1]);
    const int64_t kept_in_row = row_is_kept ? imex_divide_up(points[2], 3) : 0;
    const int64_t kept = imex_max(0, imex_min(at.count, kept_in_row - at.index[2]));
    if (task->out != task->u)
        memcpy(task->out + at.offset, task->u + at.offset, (size_t)kept * sizeof(imex_complex));
    memset(task->out + at.offset + 2 * kept, 0, (size_t)(at.count - kept) * sizeof(imex_complex));
}

imex_status imex_fft_dealias(imex_fft *fft, const double *u, double *out) {
    IMEX_TRY(imex_fft_check(fft, __func__, false, u));
    IMEX_TRY(imex_fft_check(fft, __func__, false, out));
    if (fft->device)
        return fft->device->dealias(&fft->device_plan, u, out);
    for_all_modes(fft, truncate_chunk, &(truncation){u, out});
    return IMEX_OK;
}

IMEX_VECTORIZED static void differentiate_chunk(const imex_fft *fft, const void *argument,
                                                int64_t chunk) {
    const imex_derivative task = *(const imex_derivative *)argument;
    const imex_fft_box box = fft->box;
    const row_chunk at = locate(fft, chunk);
    double *u = task.u + at.offset;
    if (task.axis == 2 && task.order > 0) {
        for (int64_t i = 0; i < at.count; i++)
            imex_scale_entry(
                IMEX_COMPLEX,
                imex_derivative_factor(&box, 2, at.index[2] + i, task.order, task.scale), u, u, i);
        return;
    }
    const imex_complex factor =
        imex_derivative_factor(&box, task.axis, at.index[task.axis], task.order, task.scale);
    for (int64_t i = 0; i < at.count; i++)
        imex_scale_entry(IMEX_COMPLEX, factor, u, u, i);
}

imex_status imex_fft_differentiate(imex_fft *fft, int axis, int order, double scale, double *u) {
    IMEX_TRY(imex_fft_check(fft, __func__, false, u));
    if (axis < 0 || axis >= fft->axes || order < 0 || order > 16)
        return imex_fail(&fft->report, IMEX_BAD_ARGUMENT,
                         "%s: axis is %d and order %d; they must be from 0 to %d and from 0 to 16",
                         __func__, axis, order, fft->axes - 1);
    const imex_derivative task = {axis + IMEX_AXES - fft->axes, order, scale, u};
    if (fft->device)
        return fft->device->differentiate(&fft->device_plan, task);
    for_all_modes(fft, differentiate_chunk, &task);
    return IMEX_OK;
}
