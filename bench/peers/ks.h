/* KS as a peer's expert would hand it over: plain vectorised loops, and the LU factors of I - gamma
 * A kept for each gamma, so that a stage is one linear solve with no factorisation. */
#ifndef IMEXRK_BENCH_PEERS_KS_H
#define IMEXRK_BENCH_PEERS_KS_H

#include "cli/timing.h"
#include "lowstorage/schemes.h"

enum { PEER_STAGES = 4, PEER_STEPS = TURNS + 1 };
static const double peer_dx = 0.25, peer_dt = 0.02;

/* cb3c, row by row. Both parts have these b and c. */
typedef struct {
    double implicit[PEER_STAGES * PEER_STAGES], explicit[PEER_STAGES * PEER_STAGES];
    double b[PEER_STAGES], c[PEER_STAGES];
} peer_tableau;
peer_tableau peer_scheme(void);

void ks_stiff(int64_t n, const double *u, double *out);
void ks_explicit(int64_t n, const double *u, double *out);

/* x = scale (I - gamma A)^-1 rhs */
void ks_solve(int64_t n, double gamma, double scale, const double *rhs, double *x);

/* Each takes PEER_STEPS steps of u, and times all but the first. */
typedef void peer_fn(int64_t n, double *u, double seconds[TURNS]);
peer_fn march_with_arkode, march_with_petsc;

#endif
