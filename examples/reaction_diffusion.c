/* u_t = u_xx + u_yy + u_zz + u - u^3 + s in a periodic box, in two registers. A slice is a plane.
 * Diffusion is implicit in all three directions, and is solved for by a transform in place, so the
 * rows are padded as <imexrk/spectral.h> asks. The source s makes u = cos t sin x sin y sin z. */
#include <imexrk/spectral.h>
#include <math.h>
#include <stdio.h>

enum { N = 64, ROW = N + 2, PLANE = N * ROW };
static const double length = 6.28318530717958647692, dx = 6.28318530717958647692 / N;

typedef struct {
    imex_fft *fft;
    double sine[N];
    double decay[N]; /* of each wave, under second differences */
} box;

static double shape(const box *b, int64_t z, int y, int x) {
    return b->sine[z] * b->sine[y] * b->sine[x];
}

static int laplacian(const imex_block *block, void *user) {
    (void)user;
    for (int64_t row = 0; row < block->count * N; row++) {
        const double *u = block->u + row * ROW;
        const double *south = u + (row % N > 0 ? -ROW : PLANE - ROW);
        const double *north = u + (row % N < N - 1 ? ROW : ROW - PLANE);
        double *out = block->out + row * ROW;
        for (int x = 0; x < N; x++)
            out[x] = (u[(x + N - 1) % N] + u[(x + 1) % N] + south[x] + north[x] + u[x - PLANE] +
                      u[x + PLANE] - 6 * u[x]) /
                     (dx * dx);
        out[N] = out[N + 1] = 0;
    }
    return 0;
}

static int reaction(const imex_block *block, void *user) {
    const box *b = user;
    const double cosine = cos(block->t), rate = (3 * b->decay[1] - 1) * cosine - sin(block->t);
    for (int64_t row = 0; row < block->count * N; row++) {
        const double *u = block->u + row * ROW;
        double *out = block->out + row * ROW;
        for (int x = 0; x < N; x++) {
            const double wave = shape(b, block->first + row / N, (int)(row % N), x),
                         exact = cosine * wave;
            out[x] = u[x] - u[x] * u[x] * u[x] + rate * wave + exact * exact * exact;
        }
        out[N] = out[N + 1] = 0;
    }
    return 0;
}

static int solve(double t, double gamma, double *u, void *user) {
    (void)t;
    const box *b = user;
    if (imex_fft_forward(b->fft, u))
        return 1;
    for (int row = 0; row < N * N; row++)
        for (int i = 0; i < ROW; i++)
            u[row * ROW + i] /=
                1 + gamma * (b->decay[row / N] + b->decay[row % N] + b->decay[i / 2]);
    return (int)imex_fft_backward(b->fft, u);
}

static int march(box *b, imex_integrator *rk, double *u) {
    for (int i = 0; i < N * PLANE; i++)
        u[i] = i % ROW < N ? shape(b, i / PLANE, i / ROW % N, i % ROW) : 0;
    if (imex_fft_plan(b->fft, 3, (int64_t[]){N, N, N}, (double[]){length, length, length}, 0))
        return fprintf(stderr, "%s\n", imex_fft_message(b->fft));
    if (imex_set_grid(rk, N, PLANE, IMEX_PERIODIC) ||
        imex_set_matrix_blocks(rk, IMEX_STIFF, 1, laplacian, NULL) ||
        imex_set_solver(rk, solve, b) || imex_set_explicit_blocks(rk, 0, reaction, b) ||
        imex_set_step(rk, 0.04) || imex_start(rk, 0, u) || imex_advance(rk, 1))
        return fprintf(stderr, "%s\n", imex_message(rk));
    double error = 0;
    for (int i = 0; i < N * PLANE; i++)
        if (i % ROW < N)
            error = fmax(error, fabs(u[i] - cos(1) * shape(b, i / PLANE, i / ROW % N, i % ROW)));
    printf("error %.1e on %d^3 points, in %d registers\n", error, N,
           (int)imex_count(rk, IMEX_REGISTERS));
    return !(error < 1e-4 && imex_count(rk, IMEX_REGISTERS) == 2);
}

int main(void) {
    box b = {.fft = imex_fft_create()};
    for (int i = 0; i < N; i++) {
        b.sine[i] = sin(i * dx);
        b.decay[i] = pow(2 * sin(i * dx / 2) / dx, 2);
    }
    imex_integrator *rk = imex_create();
    double *u = imex_allocate(N * PLANE);
    const int failed = !u || march(&b, rk, u);
    imex_destroy(rk);
    imex_fft_destroy(b.fft);
    imex_free(u);
    return failed;
}
