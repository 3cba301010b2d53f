/* FFTW's MPI transforms of one dimension are complex, so the line goes through one of half its
 * length, as in half_length.c. That mixes each mode k with mode m - k. The ranks that hold the two
 * swap a piece at a time, so that no further register is needed. */
#include "spectral/across_ranks.h"

#include "spectral/half_length.h"
#include "spectral/planner.h"

#include <stdlib.h>

enum { PIECE = 4 * IMEX_MODE_CHUNK };

static bool is_composite(int64_t number) {
    for (int64_t divisor = 2; divisor * divisor <= number; divisor++)
        if (number % divisor == 0)
            return true;
    return false;
}

static imex_status check_line(const imex_fft_sharing *sharing, int64_t n, imex_report *report) {
    const imex_ranks *ranks = &sharing->ranks;
    const double most = imex_ranks_largest(ranks, (double)n),
                 least = -imex_ranks_largest(ranks, -(double)n);
    if (least < 1 || most > (double)IMEX_MAX_VALUES || least != most)
        return imex_fail(report, IMEX_BAD_ARGUMENT,
                         "imex_mpi_fft_distribute: every rank must give the same one axis, of 1 to "
                         "2^40 points, and a part to fill in");
    if (ranks->count > 1 && !sharing->divide)
        return imex_fail(report, IMEX_BAD_ARGUMENT,
                         "this imexrk was built without FFTW's MPI library for its MPI, so a "
                         "transform runs on one rank only");
    if (ranks->count > 1 && (n % 2 != 0 || !is_composite(n / 2)))
        return imex_fail(report, IMEX_BAD_ARGUMENT,
                         "FFTW cannot share a transform of %lld points between ranks: their number "
                         "must be even, and half of it "
                         "not prime; a multiple of twice the square of the ranks is best",
                         (long long)n);
    return IMEX_OK;
}

imex_status imex_fft_divide_line(const imex_fft_sharing *sharing, int axes, const int64_t *points,
                                 imex_fft_part *part, imex_report *report) {
    const int64_t n = axes == 1 && points && part ? *points : 0;
    IMEX_TRY(check_line(sharing, n, report));
    imex_range pairs = {0, n / 2}, modes = pairs;
    int64_t room = n / 2;
    if (sharing->ranks.count > 1) {
        const int users_threads = imex_enter_planner();
        room = sharing->divide(&sharing->ranks, n / 2, &pairs, &modes);
        imex_leave_planner(users_threads);
    }
    const bool holds_last_mode =
        sharing->ranks.count == 1 || (modes.count > 0 && modes.first + modes.count == n / 2);
    if (part)
        *part = (imex_fft_part){2 * pairs.first, 2 * pairs.count + n % 2, modes.first,
                                modes.count + holds_last_mode, 2 * (room + 1)};
    return IMEX_OK;
}

bool imex_fft_plan_across_ranks(imex_fft *fft) {
    const imex_fft_sharing *sharing = &fft->sharing;
    const int64_t m = fft->shared_points / 2;
    fft->block = imex_min(fft->part.modes, m);
    imex_ranks_broadcast(&sharing->ranks, 0, &fft->block, sizeof fft->block);
    fft->borrowed = malloc(PIECE * sizeof *fft->borrowed);
    fft->forward = sharing->plan(&sharing->ranks, m, FFTW_FORWARD, fft->threads);
    fft->backward = sharing->plan(&sharing->ranks, m, FFTW_BACKWARD, fft->threads);
    return fft->borrowed && fft->forward && fft->backward;
}

static int owner_of(const imex_fft *fft, int64_t k) {
    return (int)(imex_min(k, fft->shared_points / 2 - 1) / fft->block);
}

/* Modes [begin, end) lie on one rank, and their mirror images on one. Z[m] stands for Z[0]. */
static void mix_run(const imex_fft *fft, bool is_forward, int64_t begin, int64_t end,
                    imex_complex *c) {
    const imex_ranks *ranks = &fft->sharing.ranks;
    const int64_t m = fft->shared_points / 2, origin = fft->part.first_mode;
    const int lower = owner_of(fft, begin), upper = owner_of(fft, m - begin),
              partner = lower + upper - ranks->own;
    for (int64_t first = begin; first < end && (ranks->own == lower || ranks->own == upper);
         first += PIECE) {
        const int64_t count = imex_min(PIECE, end - first), mirror = m - first - count + 1;
        imex_complex *low = ranks->own == lower ? c + first - origin : fft->borrowed;
        imex_complex *high = ranks->own == upper ? c + mirror - origin : fft->borrowed;
        if (lower != upper)
            imex_ranks_shift(ranks, partner, (double *)(ranks->own == lower ? low : high), partner,
                             (double *)fft->borrowed, 2 * count);
        if (first == 0 && is_forward)
            high[count - 1] = low[0];
        for (int64_t done = 0; done < count; done += IMEX_MODE_CHUNK)
            imex_fft_mix_pairs(fft, is_forward, first + done,
                               imex_min(IMEX_MODE_CHUNK, count - done), low + done,
                               high + count - 1 - done);
    }
}

/* Even runs go first, or each rank would wait for the one before. */
static void mix_all(const imex_fft *fft, bool is_forward, double *u) {
    const int64_t m = fft->shared_points / 2;
    for (int parity = 0; parity < 2; parity++)
        for (int64_t begin = 0, end, run = 0; begin <= m / 2; begin = end, run++) {
            const int64_t lower_end = (owner_of(fft, begin) + 1) * fft->block;
            const int64_t upper_end = m - owner_of(fft, m - begin) * fft->block + 1;
            end = imex_min(imex_min(lower_end, upper_end), m / 2 + 1);
            if (run % 2 == parity)
                mix_run(fft, is_forward, begin, end, (imex_complex *)u);
        }
}

static void clear_rest(const imex_fft *fft, int64_t used, double *u) {
    memset(u + used, 0, (size_t)(fft->part.values - used) * sizeof *u);
}

void imex_fft_forward_across_ranks(const imex_fft *fft, double *u) {
    fft->sharing.execute(fft->forward, (fftw_complex *)u, (fftw_complex *)u);
    mix_all(fft, true, u);
    clear_rest(fft, 2 * fft->part.modes, u);
}

void imex_fft_backward_across_ranks(const imex_fft *fft, double *u) {
    mix_all(fft, false, u);
    fft->sharing.execute(fft->backward, (fftw_complex *)u, (fftw_complex *)u);
    clear_rest(fft, fft->part.points, u);
}
