/* Where there is no MPI there is one rank, so nothing is sent. */
#include "ranks/ranks.h"

#include <stddef.h>

const char *ranks_start(void) {
    return ranks_launch().tasks > 1 && ranks_launch().can_join
               ? "this imexrk was built without MPI, so it runs on one rank only"
               : NULL;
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
