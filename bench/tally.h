/* The work of a step of KS, per point, added up from the passes that the library really makes. */
#ifndef IMEXRK_BENCH_TALLY_H
#define IMEXRK_BENCH_TALLY_H

#include <imexrk/imexrk.h>

/* Flops leave out transforms, the overlap of tiles, and the filters that vectorise a solve. Bytes
 * count each array that a pass reads, and each that it writes. */
typedef struct {
    double flops, bytes, transforms;
} tally;

/* Takes a step. */
tally tally_step(imex_integrator *rk);

#endif
