/* u_t = lap u + u - u^3 between insulated walls, with h = 0.25, dt = 0.2 and cb3c, in several ways.
 */
#ifndef IMEXRK_BENCH_BOX_ALLEN_CAHN_H
#define IMEXRK_BENCH_BOX_ALLEN_CAHN_H

#include "cli/timing.h"

enum { SIDE = 256, PLANE = SIDE * SIDE, POINTS = SIDE * PLANE };
static const double spacing = 0.25, step_size = 0.2;

typedef struct {
    imex_integrator *rk;
    double *u;
    int64_t points;
} marcher;

/* Values [first, first + count) of a noisy field. */
double *noisy_field(int64_t first, int64_t count);

void react(const double *u, int64_t count, double *out);

/* The Laplacian of one plane of the 256^3 grid, given those beside it. */
void diffuse(const double *below, const double *u, const double *above, double *out);

/* Described, with no state yet. */
imex_integrator *box_integrator(int axes, int64_t side, int threads);

/* Both take their first step, which meets fresh pages. The second is without a box: the user writes
 * the product, and solves by FFTW's cosine transform of the whole grid, with measured plans. */
marcher start_box(int axes, int64_t side, int threads);
marcher start_by_hand(void);
void stop(marcher run);

/* Takes a step of u with conjugate gradients, and returns what times each further one. */
void *start_arkode(double *u);
double time_arkode_step(void *arkode);

#endif
