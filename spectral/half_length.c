/* A real transform of even length n from a complex one of length m = n/2.
 *
 * FFTW's own real plans for one long line hold tables as large as one or two registers; its complex
 * plans for powers of two hold almost nothing, and are as fast. So the values are read as m complex
 * numbers, whose transform Z gives, with t = -i exp(-2 pi i k / n),
 *
 *   2 n c[k] = (Z[k] + conj Z[m-k]) + t (Z[k] - conj Z[m-k]),
 *
 * and the inverse has the same form with conj t. */
#include "spectral/half_length.h"

#include <math.h>

static imex_complex root_of_unity(int64_t k, int64_t n) {
    const double angle = -IMEX_TWO_PI * (double)k / (double)n;
    return (imex_complex){cos(angle), sin(angle)};
}

void imex_fft_make_twiddles(imex_fft *fft) {
    for (int k = 0; k < IMEX_MODE_CHUNK; k++)
        fft->twiddles[k] =
            imex_multiply((imex_complex){0, -1}, root_of_unity(k, fft->box.points[2]));
}

/* The first `skipped` pairs are left alone. */
IMEX_VECTORIZED static void mix_pairs(const imex_fft *fft, bool is_forward, int64_t first,
                                      int64_t skipped, int64_t count, imex_complex *lows,
                                      imex_complex *highs) {
    const int64_t n = fft->box.points[2];
    const double scale = is_forward ? 0.5 / (double)n : 1, sign = is_forward ? 1 : -1;
    const imex_complex coarse = root_of_unity(first, n);
    for (int64_t j = skipped; j < count; j++) {
        imex_complex t = imex_multiply(coarse, fft->twiddles[j]);
        t.im *= sign;
        const imex_complex low = lows[j], high = highs[-j];
        const imex_complex even = {low.re + high.re, low.im - high.im};
        const imex_complex odd =
            imex_multiply(t, (imex_complex){low.re - high.re, low.im + high.im});
        lows[j] = (imex_complex){scale * (even.re + odd.re), scale * (even.im + odd.im)};
        highs[-j] = (imex_complex){scale * (even.re - odd.re), scale * (odd.im - even.im)};
    }
}

void imex_fft_mix_pairs(const imex_fft *fft, bool is_forward, int64_t first, int64_t count,
                        imex_complex *low, imex_complex *high) {
    mix_pairs(fft, is_forward, first, 0, count, low, high);
}

typedef struct {
    imex_complex *c;
    bool is_forward;
} job;

/* Modes 0 and m are real, and are found apart. */
static void mix_chunk(const imex_fft *fft, const void *argument, int64_t chunk) {
    const job *task = argument;
    const int64_t m = fft->box.points[2] / 2, first = chunk * IMEX_MODE_CHUNK;
    mix_pairs(fft, task->is_forward, first, first == 0,
              imex_min(IMEX_MODE_CHUNK, m / 2 + 1 - first), task->c + first, task->c + m - first);
}

static void mix(const imex_fft *fft, job task) {
    imex_fft_for_chunks(fft, mix_chunk, &task, fft->box.points[2] / 4 / IMEX_MODE_CHUNK + 1);
}

void imex_fft_untangle(const imex_fft *fft, double *u) {
    const int64_t n = fft->box.points[2];
    imex_complex *c = (imex_complex *)u;
    c[n / 2] = (imex_complex){(c[0].re - c[0].im) / (double)n, 0};
    c[0] = (imex_complex){(c[0].re + c[0].im) / (double)n, 0};
    mix(fft, (job){c, true});
}

void imex_fft_tangle(const imex_fft *fft, double *u) {
    imex_complex *c = (imex_complex *)u;
    const double mean = c[0].re, nyquist = c[fft->box.points[2] / 2].re;
    c[0] = (imex_complex){mean + nyquist, mean - nyquist};
    mix(fft, (job){c, false});
}
