/* A growing surface, h_t = nu (h_xx + h_yy) + (h_x^2 + h_y^2) / 2, by Fourier modes in two
 * dimensions and under error control. The Cole-Hopf transform gives its exact solution. */
#include <imexrk/spectral.h>
#include <math.h>
#include <stdio.h>

enum { N = 96, MODES = N / 2 + 1, ROW = 2 * MODES, VALUES = N * ROW };
static const double nu = 0.1, length = 6.28318530717958647692;

static double exact(double t, int i) {
    const int row = i / ROW, column = i % ROW;
    return 2 * nu *
           log(2 + exp(-5 * nu * t) * cos(length / N * column) * cos(2 * length / N * row));
}

static int find_slope(imex_fft *fft, int axis, const double *h, double *slope) {
    return imex_fft_dealias(fft, h, slope) || imex_fft_differentiate(fft, axis, 1, 1, slope) ||
           imex_fft_backward(fft, slope);
}

/* The output serves as scratch for one of the two slopes. */
static int growth(double t, const double *h, double *out, void *fft) {
    (void)t;
    static _Alignas(16) double other[VALUES];
    if (find_slope(fft, 0, h, out) || find_slope(fft, 1, h, other))
        return 1;
    for (int i = 0; i < VALUES; i++)
        out[i] = (out[i] * out[i] + other[i] * other[i]) / 2;
    return imex_fft_forward(fft, out) || imex_fft_dealias(fft, out, out);
}

static int march(imex_fft *fft, imex_integrator *rk) {
    static _Alignas(16) double h[VALUES], diffusion[N * MODES];
    for (int i = 0; i < VALUES; i++)
        h[i] = exact(0, i);
    if (imex_fft_plan(fft, 2, (int64_t[]){N, N}, (double[]){length, length}, 0) ||
        imex_fft_forward(fft, h))
        return fprintf(stderr, "%s\n", imex_fft_message(fft));
    for (int mode = 0; mode < N * MODES; mode++)
        diffusion[mode] = -nu * (pow(imex_fft_wavenumber(fft, 0, mode / MODES), 2) +
                                 pow(imex_fft_wavenumber(fft, 1, mode % MODES), 2));

    /* A field's mean square is the sum of its modes' squares, not their mean. */
    const double tolerance = 1e-8 / sqrt(VALUES);
    if (imex_set_grid(rk, imex_fft_values(fft), 1, IMEX_WALLS) ||
        imex_set_diagonal(rk, IMEX_STIFF, IMEX_REAL_ON_COMPLEX, diffusion) ||
        imex_set_explicit_array(rk, growth, fft) || imex_set_tolerances(rk, tolerance, tolerance) ||
        imex_start(rk, 0, h) || imex_advance(rk, 1))
        return fprintf(stderr, "%s\n", imex_message(rk));

    imex_fft_backward(fft, h);
    double error = 0;
    for (int i = 0; i < VALUES; i++)
        error = i % ROW < N ? fmax(error, fabs(h[i] - exact(1, i))) : error;
    printf("error %.1e after %d steps\n", error, (int)imex_count(rk, IMEX_STEPS));
    return !(error < 1e-7);
}

int main(void) {
    imex_fft *fft = imex_fft_create();
    imex_integrator *rk = imex_create();
    const int failed = march(fft, rk) != 0;
    imex_destroy(rk);
    imex_fft_destroy(fft);
    return failed;
}
