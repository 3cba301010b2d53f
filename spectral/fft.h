/* The handle behind <imexrk/spectral.h>. */
#ifndef IMEXRK_SPECTRAL_FFT_H
#define IMEXRK_SPECTRAL_FFT_H

#include "kernels/arena.h"
#include "kernels/report.h"
#include "spectral/device.h"

#include <fftw3.h>
#include <imexrk/spectral.h>

enum { IMEX_MODE_CHUNK = 512 };

struct imex_fft {
    imex_report report;
    int rank; /* 0 until planned */
    imex_box box;
    int threads;
    int64_t plan_bytes;
    const imex_transforms *device; /* NULL for the CPU */
    imex_device_plan device_plan;
    fftw_plan forward, backward;
    bool half_length; /* the plans are complex ones of half the length */
    imex_complex twiddles[IMEX_MODE_CHUNK];
};

/* Fails unless there is a plan and u is fit for it. */
imex_status imex_fft_check(imex_fft *fft, const char *function, const double *u);

/* Calls `work` for chunks [0, count), on the plan's threads. */
typedef void imex_chunk_fn(const imex_fft *fft, const void *job, int64_t chunk);
void imex_fft_for_chunks(const imex_fft *fft, imex_chunk_fn *work, const void *job, int64_t count);

void imex_fft_make_twiddles(imex_fft *fft);
void imex_fft_untangle(const imex_fft *fft, double *u);
void imex_fft_tangle(const imex_fft *fft, double *u);

#endif
