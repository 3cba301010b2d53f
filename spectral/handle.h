/* The handle behind <imexrk/spectral.h>. */
#ifndef IMEXRK_SPECTRAL_HANDLE_H
#define IMEXRK_SPECTRAL_HANDLE_H

#include "kernels/arena.h"
#include "kernels/report.h"
#include "spectral/device.h"
#include "spectral/sharing.h"
#include "spectral/threaded.h"

#include <fftw3.h>
#include <imexrk/spectral.h>

enum { IMEX_MODE_CHUNK = 512 };

/* The pruned transforms of planes, in one direction. The kept rows are two runs. */
typedef struct {
    fftw_plan rows[2], columns;
} imex_pruned_plans;

struct imex_fft {
    imex_report report;
    int axes; /* 0 until planned */
    imex_fft_box box;
    int threads;
    int64_t plan_bytes;
    const imex_transforms *device; /* NULL for the CPU */
    imex_device_plan device_plan;
    fftw_plan forward, backward;
    imex_threaded_fft *threaded; /* if set, it is used instead of FFTW's plans */
    bool half_length;            /* the plans are complex ones of half the length */
    imex_complex twiddles[IMEX_MODE_CHUNK];

    imex_fft_sharing sharing; /* has no ranks, unless the line is distributed */
    int64_t shared_points;
    imex_fft_part part;
    int64_t block;          /* modes on each rank; the last ranks may have fewer */
    imex_complex *borrowed; /* modes of another rank */

    imex_pruned_plans to_modes, to_values;
    imex_complex *scratch, *phases; /* whole planes, and i exp(2 pi i q / columns); or NULL */
};

static inline bool imex_fft_is_shared(const imex_fft *fft) {
    return fft->sharing.ranks.count > 1;
}

/* Fails unless there is a plan of this kind and u is fit for it. */
imex_status imex_fft_check(imex_fft *fft, const char *function, bool of_planes, const double *u);

/* Calls `work` for chunks [0, count), on the plan's threads. */
typedef void imex_chunk_fn(const imex_fft *fft, const void *job, int64_t chunk);
void imex_fft_for_chunks(const imex_fft *fft, imex_chunk_fn *work, const void *job, int64_t count);

#endif
