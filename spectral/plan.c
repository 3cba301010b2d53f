/* The life of a transform: where it runs, and its plans. */
#include "kernels/memory.h"
#include "kernels/module.h"
#include "spectral/across_ranks.h"
#include "spectral/half_length.h"
#include "spectral/planner.h"
#include "spectral/pruned.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { THREAD_POINTS = 32768 }; /* fewer do not repay a thread */

imex_fft *imex_fft_create(void) {
    return calloc(1, sizeof(imex_fft));
}

static void forget_plans(imex_fft *fft) {
    if (fft->device)
        fft->device->forget(&fft->device_plan);
    const int users_threads = imex_enter_planner();
    fftw_destroy_plan(fft->forward);
    fftw_destroy_plan(fft->backward);
    imex_threaded_fft_destroy(fft->threaded);
    imex_fft_forget_pruned(fft);
    imex_leave_planner(users_threads);
    fft->forward = fft->backward = NULL;
    fft->threaded = NULL;
    free(fft->borrowed);
    fft->borrowed = NULL;
    fft->axes = 0;
}

static void leave_ranks(imex_fft *fft) {
    forget_plans(fft);
    if (fft->sharing.ranks.release)
        fft->sharing.ranks.release(fft->sharing.ranks.context);
    fft->sharing = (imex_fft_sharing){0};
}

void imex_fft_destroy(imex_fft *fft) {
    if (fft)
        leave_ranks(fft);
    free(fft);
}

const char *imex_fft_message(const imex_fft *fft) {
    return fft ? fft->report.message : "the transform is NULL: imex_fft_create ran out of memory";
}

imex_status imex_fft_set_device(imex_fft *fft, const char *name, void *stream) {
    if (!fft)
        return IMEX_BAD_ARGUMENT;
    const void *device = NULL;
    if (name && strcmp(name, "cuda") == 0)
        IMEX_TRY(imex_load_cuda("imex_cuda_transforms", &device, &fft->report));
    else if (!name || strcmp(name, "cpu") != 0)
        return imex_fail(&fft->report, IMEX_BAD_ARGUMENT,
                         "imex_fft_set_device: the device is '%.40s'; it must be cpu or cuda",
                         name ? name : "NULL");
    forget_plans(fft);
    fft->device = device;
    fft->device_plan =
        (imex_device_plan){.box = &fft->box, .stream = stream, .report = &fft->report};
    return IMEX_OK;
}

imex_status imex_private_share_fft(imex_fft *fft, const char *version,
                                   const imex_fft_sharing *sharing, const char *obstacle, int axes,
                                   const int64_t *points, imex_fft_part *part) {
    if (!fft)
        return IMEX_BAD_ARGUMENT;
    IMEX_TRY(imex_check_version(&fft->report, "libimexrk_mpi", version));
    if (!sharing)
        return imex_fail(&fft->report, IMEX_BAD_ARGUMENT, "imex_mpi_fft_distribute: %s", obstacle);
    const imex_status status = imex_fft_divide_line(sharing, axes, points, part, &fft->report);
    if (status != IMEX_OK) {
        sharing->ranks.release(sharing->ranks.context);
        return status;
    }
    leave_ranks(fft);
    fft->sharing = *sharing;
    fft->shared_points = *points;
    fft->part = *part;
    return IMEX_OK;
}

static int64_t heap_in_use(void) {
#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33)
    const struct mallinfo2 heap = mallinfo2();
    return (int64_t)(heap.uordblks + heap.hblkhd);
#else
    return 0;
#endif
}

/* An estimating planner never touches the array, so a stand-in of the right alignment will do. */
static bool make_plans(imex_fft *fft) {
    _Alignas(64) fftw_complex stand_in[1];
    const int64_t *points = fft->box.points;
    if (imex_fft_is_shared(fft))
        return imex_fft_plan_across_ranks(fft);
    if (fft->box.of_planes && points[2] % 2 == 0)
        return imex_fft_plan_pruned(fft);
    if (fft->threads > 1 && imex_threaded_fft_applies(&fft->box, fft->axes)) {
        fft->threaded = imex_threaded_fft_plan(&fft->box, fft->axes, fft->threads);
        return fft->threaded != NULL;
    }
    if (fft->half_length) {
        const fftw_iodim64 line = {points[2] / 2, 1, 1};
        fft->forward = fftw_plan_guru64_dft(1, &line, 0, NULL, stand_in, stand_in, FFTW_FORWARD,
                                            FFTW_ESTIMATE);
        fft->backward = fftw_plan_guru64_dft(1, &line, 0, NULL, stand_in, stand_in, FFTW_BACKWARD,
                                             FFTW_ESTIMATE);
        return fft->forward && fft->backward;
    }
    const int64_t row = imex_row_modes(&fft->box), plane = points[1] * row;
    const fftw_iodim64 forward[] = {
        {points[0], 2 * plane, plane}, {points[1], 2 * row, row}, {points[2], 1, 1}};
    const fftw_iodim64 backward[] = {
        {points[0], plane, 2 * plane}, {points[1], row, 2 * row}, {points[2], 1, 1}};
    const int unused = IMEX_AXES - fft->axes, batched = fft->box.of_planes;
    fft->forward = fftw_plan_guru64_dft_r2c(fft->axes, forward + unused, batched, forward,
                                            stand_in[0], stand_in, FFTW_ESTIMATE);
    fft->backward = fftw_plan_guru64_dft_c2r(fft->axes, backward + unused, batched, backward,
                                             stand_in, stand_in[0], FFTW_ESTIMATE);
    return fft->forward && fft->backward;
}

static bool plan_in_turn(imex_fft *fft) {
    const int users_threads = imex_enter_planner();
    const int64_t heap_before = heap_in_use();
    const bool planned = make_plans(fft);
    fft->plan_bytes = imex_max(0, heap_in_use() - heap_before);
    imex_leave_planner(users_threads);
    return planned;
}

static imex_status read_box(imex_report *report, int axes, const int64_t *points,
                            const double *lengths, imex_fft_box *box) {
    if (axes < 1 || axes > IMEX_AXES || !points || !lengths)
        return imex_fail(report, IMEX_BAD_ARGUMENT,
                         "imex_fft_plan: axes is %d; it must be 1, 2 or 3, with as many points and "
                         "lengths",
                         axes);

    int64_t room = IMEX_MAX_VALUES;
    for (int axis = 0; axis < axes; axis++) {
        if (points[axis] < 1 || points[axis] > room)
            return imex_fail(report, IMEX_BAD_ARGUMENT,
                             "imex_fft_plan: points[%d] is %lld; it must be from 1 to %lld", axis,
                             (long long)points[axis], (long long)room);
        if (!isfinite(lengths[axis]) || lengths[axis] <= 0)
            return imex_fail(report, IMEX_BAD_ARGUMENT,
                             "imex_fft_plan: lengths[%d] is %g; it must be positive and finite",
                             axis, lengths[axis]);
        room /= points[axis];
        box->points[IMEX_AXES - axes + axis] = points[axis];
        box->lengths[IMEX_AXES - axes + axis] = lengths[axis];
    }
    return IMEX_OK;
}

static const imex_ranks *ranks_of(const imex_fft *fft) {
    return imex_fft_is_shared(fft) ? &fft->sharing.ranks : imex_one_rank();
}

static imex_status plan_on_host(imex_fft *fft, int threads) {
    /* FFTW aborts when it runs out of memory. */
    const int64_t array_bytes = imex_fft_values(fft) * (int64_t)sizeof(double);
    if (imex_first_rank_with(ranks_of(fft), array_bytes > imex_physical_memory()) != IMEX_NO_RANK)
        return imex_fail(&fft->report, IMEX_NO_MEMORY,
                         "imex_fft_plan: one array needs %lld bytes, and the machine has %lld",
                         (long long)array_bytes, (long long)imex_physical_memory());
    fft->threads = (int)imex_max(1, imex_min(threads ? threads : omp_get_max_threads(),
                                             imex_fft_values(fft) / THREAD_POINTS));
    fft->half_length = fft->axes == 1 && fft->box.points[2] % 2 == 0;
    imex_fft_make_twiddles(fft);
    if (imex_first_rank_with(ranks_of(fft), !plan_in_turn(fft)) == IMEX_NO_RANK)
        return IMEX_OK;
    return imex_fail(&fft->report, IMEX_NO_MEMORY, "imex_fft_plan: FFTW could not make a plan");
}

static imex_status plan(imex_fft *fft, int axes, imex_fft_box box, int threads) {
    if (imex_fft_is_shared(fft) &&
        (fft->device || axes != 1 || box.points[2] != fft->shared_points))
        return imex_fail(&fft->report, IMEX_BAD_ARGUMENT,
                         "ranks share this transform, so it must be planned on the CPU, for one "
                         "axis of %lld points",
                         (long long)fft->shared_points);
    forget_plans(fft);
    fft->axes = axes;
    fft->box = box;
    const imex_status status = fft->device ? fft->device->plan(&fft->device_plan, &fft->plan_bytes)
                                           : plan_on_host(fft, threads);
    if (status != IMEX_OK)
        forget_plans(fft);
    return status;
}

imex_status imex_fft_plan(imex_fft *fft, int axes, const int64_t *points, const double *lengths,
                          int threads) {
    if (!fft)
        return IMEX_BAD_ARGUMENT;
    if (threads < 0 || threads > IMEX_MAX_THREADS)
        return imex_fail(&fft->report, IMEX_BAD_ARGUMENT,
                         "imex_fft_plan: threads is %d; it must be from 0 to %d", threads,
                         IMEX_MAX_THREADS);
    imex_fft_box box = {{1, 1, 1}, {1, 1, 1}};
    IMEX_TRY(read_box(&fft->report, axes, points, lengths, &box));
    return plan(fft, axes, box, threads);
}

imex_status imex_fft_plan_planes(imex_fft *fft, int64_t count, int64_t rows, int64_t columns) {
    if (!fft)
        return IMEX_BAD_ARGUMENT;
    if (count < 1 || rows < 1 || columns < 1 ||
        (double)count * (double)rows * (double)columns > (double)IMEX_MAX_VALUES)
        return imex_fail(&fft->report, IMEX_BAD_ARGUMENT,
                         "imex_fft_plan_planes: there are %lld planes of %lld x %lld; each must be "
                         "at least 1, and the product at most 2^40",
                         (long long)count, (long long)rows, (long long)columns);
    return plan(fft, 2, (imex_fft_box){{count, rows, columns}, {1, 1, 1}, .of_planes = true}, 1);
}

int64_t imex_fft_values(const imex_fft *fft) {
    if (!fft || !fft->axes)
        return 0;
    return imex_fft_is_shared(fft) ? fft->part.values : 2 * imex_fft_box_modes(&fft->box);
}

int64_t imex_fft_bytes(const imex_fft *fft) {
    return fft && fft->axes ? (int64_t)sizeof *fft + fft->plan_bytes : 0;
}
