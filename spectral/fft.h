/* The handle behind <imexrk/spectral.h>. */
#ifndef IMEXRK_SPECTRAL_FFT_H
#define IMEXRK_SPECTRAL_FFT_H

#include "kernels/arena.h"
#include "kernels/report.h"
#include "spectral/device.h"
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
    imex_box box;
    int threads;
    int64_t plan_bytes;
    const imex_transforms *device; /* NULL for the CPU */
    imex_device_plan device_plan;
    fftw_plan forward, backward;
    imex_threaded_fft *threaded; /* in their place, or NULL */
    bool half_length;            /* the plans are complex ones of half the length */
    imex_complex twiddles[IMEX_MODE_CHUNK];

    imex_pruned_plans to_modes, to_values;
    imex_complex *scratch, *phases; /* whole planes, and i exp(2 pi i q / columns); or NULL */
};

/* Fails unless there is a plan of this kind and u is fit for it. */
imex_status imex_fft_check(imex_fft *fft, const char *function, bool of_planes, const double *u);

/* Calls `work` for chunks [0, count), on the plan's threads. */
typedef void imex_chunk_fn(const imex_fft *fft, const void *job, int64_t chunk);
void imex_fft_for_chunks(const imex_fft *fft, imex_chunk_fn *work, const void *job, int64_t count);

/* Both are called after imex_enter_planner. Planning returns whether it succeeded. */
bool imex_fft_plan_pruned(imex_fft *fft);
void imex_fft_forget_pruned(imex_fft *fft);

void imex_fft_pruned_to_values(const imex_fft *fft, const imex_complex *modes,
                               imex_complex *values);
void imex_fft_pruned_to_modes(const imex_fft *fft, imex_complex *values, imex_complex *modes);

void imex_fft_make_twiddles(imex_fft *fft);
void imex_fft_untangle(const imex_fft *fft, double *u);
void imex_fft_tangle(const imex_fft *fft, double *u);

#endif
