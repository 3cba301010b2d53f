/* FFTW's MPI transforms of one dimension are complex. So the n values are read as m = n/2 complex
 * numbers, whose transform Z gives, with Z[m] = Z[0] and t = -i exp(-2 pi i k / n),
 *
 *   2 n c[k] = (Z[k] + conj Z[m-k]) + t (Z[k] - conj Z[m-k]),
 *
 * and the inverse has the same form with conj t. The ranks that hold k and m - k swap a piece at a
 * time, so that no further register is needed. */
#include "ranks/line_fft.h"

#include <complex.h>
#include <fftw3-mpi.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { PIECE = 2048 };

struct line_fft {
    int64_t m, block; /* each rank has a block of the modes, while they last */
    line_fft_layout layout;
    fftw_plan forward, backward;
    double complex turns[PIECE], borrowed[PIECE];
};

static int64_t smaller(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static bool is_composite(int64_t number) {
    for (int64_t divisor = 2; divisor * divisor <= number; divisor++)
        if (number % divisor == 0)
            return true;
    return false;
}

const char *line_fft_lay_out(int64_t n, line_fft_layout *layout) {
    if (n % 2 != 0 || !is_composite(n / 2))
        return "FFTW cannot share this transform between ranks: --n must be even, and half of it "
               "not prime; a multiple of twice the square of the ranks is best";
    ptrdiff_t pairs = 0, first_pair = 0, modes = 0, first_mode = 0;
    fftw_init_threads();
    fftw_mpi_init();
    const ptrdiff_t room =
        fftw_mpi_local_size_1d(n / 2, MPI_COMM_WORLD, FFTW_FORWARD, FFTW_ESTIMATE, &pairs,
                               &first_pair, &modes, &first_mode);
    const bool holds_nyquist = modes > 0 && first_mode + modes == n / 2;
    *layout = (line_fft_layout){
        {2 * first_pair, 2 * pairs}, {first_mode, modes + holds_nyquist}, 2 * (room + 1)};
    return NULL;
}

static double complex turn(int64_t k, int64_t m) {
    return cexp(-I * (M_PI * (double)k / (double)m));
}

/* An estimating planner never touches the array, so a stand-in of the right alignment will do. */
const char *line_fft_plan(int64_t n, int threads, line_fft **made) {
    _Alignas(64) fftw_complex stand_in[1];
    line_fft *fft = *made = calloc(1, sizeof *fft);
    if (ranks_first_with(!fft) != NO_RANK || !fft)
        return "out of memory for the transform";
    line_fft_lay_out(n, &fft->layout);
    fft->m = n / 2;
    fft->block = smaller(fft->layout.modes.count, fft->m);
    ranks_broadcast(0, &fft->block, sizeof fft->block);
    for (int k = 0; k < PIECE; k++)
        fft->turns[k] = -I * turn(k, fft->m);
    fftw_plan_with_nthreads(threads ? threads : omp_get_max_threads());
    fft->forward = fftw_mpi_plan_dft_1d(fft->m, stand_in, stand_in, MPI_COMM_WORLD, FFTW_FORWARD,
                                        FFTW_ESTIMATE);
    fft->backward = fftw_mpi_plan_dft_1d(fft->m, stand_in, stand_in, MPI_COMM_WORLD, FFTW_BACKWARD,
                                         FFTW_ESTIMATE);
    return fft->forward && fft->backward ? NULL
                                         : "FFTW could not plan a transform between the ranks";
}

void line_fft_destroy(line_fft *fft) {
    if (!fft)
        return;
    fftw_destroy_plan(fft->forward);
    fftw_destroy_plan(fft->backward);
    free(fft);
}

static int owner_of(const line_fft *fft, int64_t k) {
    return (int)(smaller(k, fft->m - 1) / fft->block);
}

/* C's own product checks for infinities, which keeps it out of vectors. */
static double complex times(double complex a, double complex b) {
    return (creal(a) * creal(b) - cimag(a) * cimag(b)) +
           (creal(a) * cimag(b) + cimag(a) * creal(b)) * I;
}

/* low[j] is of k = first + j, and high[count - 1 - j] of its mirror image. */
static void mix(const line_fft *fft, bool is_forward, int64_t first, int64_t count,
                double complex *low, double complex *high) {
    const double scale = is_forward ? 0.25 / (double)fft->m : 1;
    const double complex coarse = turn(first, fft->m);
    if (first == 0 && is_forward)
        high[count - 1] = low[0];
    for (int64_t j = 0; j < count; j++) {
        const double complex t = times(coarse, fft->turns[j]), mirror = conj(high[count - 1 - j]);
        const double complex even = low[j] + mirror,
                             odd = times(is_forward ? t : conj(t), low[j] - mirror);
        low[j] = scale * (even + odd);
        high[count - 1 - j] = scale * conj(even - odd);
    }
}

/* Modes [begin, end) lie on one rank, and their mirror images on one. */
static void mix_run(line_fft *fft, bool is_forward, int64_t begin, int64_t end, double complex *c) {
    const int lower = owner_of(fft, begin), upper = owner_of(fft, fft->m - begin);
    const int64_t origin = fft->layout.modes.first;
    for (int64_t first = begin; first < end && (ranks.own == lower || ranks.own == upper);
         first += PIECE) {
        const int64_t count = smaller(PIECE, end - first), mirror = fft->m - first - count + 1;
        double complex *low = ranks.own == lower ? c + first - origin : fft->borrowed;
        double complex *high = ranks.own == upper ? c + mirror - origin : fft->borrowed;
        const int partner = lower + upper - ranks.own;
        if (lower != upper)
            ranks_shift(partner, (double *)(ranks.own == lower ? low : high), partner,
                        (double *)fft->borrowed, 2 * count);
        mix(fft, is_forward, first, count, low, high);
    }
}

/* Even runs go first, or each rank would wait for the one before. */
static void mix_all(line_fft *fft, bool is_forward, double *u) {
    for (int parity = 0; parity < 2; parity++)
        for (int64_t begin = 0, end, run = 0; begin <= fft->m / 2; begin = end, run++) {
            const int64_t lower_end = (owner_of(fft, begin) + 1) * fft->block;
            const int64_t upper_end = fft->m - owner_of(fft, fft->m - begin) * fft->block + 1;
            end = smaller(smaller(lower_end, upper_end), fft->m / 2 + 1);
            if (run % 2 == parity)
                mix_run(fft, is_forward, begin, end, (double complex *)u);
        }
}

static void clear_rest(const line_fft *fft, int64_t used, double *u) {
    memset(u + used, 0, (size_t)(fft->layout.values - used) * sizeof *u);
}

void line_fft_forward(line_fft *fft, double *u) {
    fftw_mpi_execute_dft(fft->forward, (fftw_complex *)u, (fftw_complex *)u);
    mix_all(fft, true, u);
    clear_rest(fft, 2 * fft->layout.modes.count, u);
}

void line_fft_backward(line_fft *fft, double *u) {
    mix_all(fft, false, u);
    fftw_mpi_execute_dft(fft->backward, (fftw_complex *)u, (fftw_complex *)u);
    clear_rest(fft, fft->layout.points.count, u);
}
