/* Where there is no MPI there is one rank, so nothing is sent, and nothing asks for a shared file
 * or transform. */
#include "ranks/line_fft.h"

#include <errno.h>
#include <stddef.h>

static const char *const absent = "this imexrk was built without MPI, so it runs on one rank only";

const char *ranks_start(void) {
    return ranks_promised() > 1 ? absent : NULL;
}

void ranks_finish(void) {}

imex_status ranks_distribute(imex_integrator *rk, share slices) {
    (void)rk, (void)slices;
    return IMEX_OK;
}

void ranks_sum(double *values, int64_t count) {
    (void)values, (void)count;
}

double ranks_largest(double value) {
    return value;
}

uint64_t ranks_sum_wrapping(uint64_t value) {
    return value;
}

int64_t ranks_sum_before(int64_t value) {
    (void)value;
    return 0;
}

void ranks_broadcast(int root, void *data, int bytes) {
    (void)root, (void)data, (void)bytes;
}

int ranks_first_with(bool condition) {
    return condition ? 0 : NO_RANK;
}

void ranks_shift(int to, const double *sent, int from, double *received, int64_t count) {
    (void)to, (void)sent, (void)from, (void)received, (void)count;
}

int ranks_open_file(const char *path, ranks_file *file) {
    (void)path, (void)file;
    return ENOSYS;
}

int ranks_write_at(ranks_file file, const void *data, int64_t bytes, int64_t offset) {
    (void)file, (void)data, (void)bytes, (void)offset;
    return ENOSYS;
}

int ranks_close_file(ranks_file file) {
    (void)file;
    return ENOSYS;
}

const char *line_fft_lay_out(int64_t n, line_fft_layout *layout) {
    (void)n, (void)layout;
    return absent;
}

const char *line_fft_plan(int64_t n, int threads, line_fft **made) {
    (void)n, (void)threads, (void)made;
    return absent;
}

void line_fft_destroy(line_fft *fft) {
    (void)fft;
}

void line_fft_forward(line_fft *fft, double *u) {
    (void)fft, (void)u;
}

void line_fft_backward(line_fft *fft, double *u) {
    (void)fft, (void)u;
}
