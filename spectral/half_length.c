/* A real transform of even length n from a complex one of length m = n/2.
 *
 * FFTW's own real plans for one long line hold tables as large as one or two registers; its complex
 * plans for powers of two hold almost nothing, and are as fast. So the values are read as m complex
 * numbers, whose transform Z gives, with t = -i exp(-2 pi i k / n),
 *
 *   2 n c[k] = (Z[k] + conj Z[m-k]) + t (Z[k] - conj Z[m-k]),
 *
 * and the inverse has the same form with conj t. */
#include "spectral/fft.h"

#include <math.h>

typedef struct {
    imex_complex *c;
    double scale;
    double sign; /* 1 for t, -1 for its conjugate */
} job;

static imex_complex root_of_unity(int64_t k, int64_t n) {
    const double angle = -IMEX_TWO_PI * (double)k / (double)n;
    return (imex_complex){cos(angle), sin(angle)};
}

void imex_fft_make_twiddles(imex_fft *fft) {
    for (int k = 0; k < IMEX_MODE_CHUNK; k++)
        fft->twiddles[k] =
            imex_multiply((imex_complex){0, -1}, root_of_unity(k, fft->box.points[2]));
}

IMEX_VECTORIZED static void mix_pairs(const imex_fft *fft, const void *argument, int64_t chunk) {
    const job task = *(const job *)argument;
    const int64_t n = fft->box.points[2], m = n / 2, first = chunk * IMEX_MODE_CHUNK;
    const int64_t end = imex_min(first + IMEX_MODE_CHUNK, m / 2 + 1);
    const imex_complex coarse = root_of_unity(first, n);
    for (int64_t k = imex_max(first, 1); k < end; k++) {
        imex_complex t = imex_multiply(coarse, fft->twiddles[k - first]);
        t.im *= task.sign;
        const imex_complex low = task.c[k], high = task.c[m - k];
        const imex_complex even = {low.re + high.re, low.im - high.im};
        const imex_complex odd =
            imex_multiply(t, (imex_complex){low.re - high.re, low.im + high.im});
        task.c[k] =
            (imex_complex){task.scale * (even.re + odd.re), task.scale * (even.im + odd.im)};
        task.c[m - k] =
            (imex_complex){task.scale * (even.re - odd.re), task.scale * (odd.im - even.im)};
    }
}

static void mix(const imex_fft *fft, job task) {
    imex_fft_for_chunks(fft, mix_pairs, &task, fft->box.points[2] / 4 / IMEX_MODE_CHUNK + 1);
}

void imex_fft_untangle(const imex_fft *fft, double *u) {
    const int64_t n = fft->box.points[2];
    imex_complex *c = (imex_complex *)u;
    c[n / 2] = (imex_complex){(c[0].re - c[0].im) / (double)n, 0};
    c[0] = (imex_complex){(c[0].re + c[0].im) / (double)n, 0};
    mix(fft, (job){c, 0.5 / (double)n, 1});
}

void imex_fft_tangle(const imex_fft *fft, double *u) {
    imex_complex *c = (imex_complex *)u;
    const double mean = c[0].re, nyquist = c[fft->box.points[2] / 2].re;
    c[0] = (imex_complex){mean + nyquist, mean - nyquist};
    mix(fft, (job){c, 1, -1});
}
