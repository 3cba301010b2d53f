/* The channel's step against its own transforms, against plain FFTW, on two threads, and on a thin
 * grid. A stage makes three inverse and five forward transforms of each plane. */
#include "cli/timing.h"
#include "problems/channel/start.h"
#include "problems/channel/storage.h"
#include "problems/channel/system.h"
#include "problems/channel/worker.h"

#include <fftw3.h>
#include <omp.h>
#include <stdio.h>
#include <string.h>

enum { STAGES = 4, INVERSE = 3 };

typedef struct {
    channel flow;
    imex_integrator *rk;
} channel_trial;

static double points_of(const channel *flow) {
    return (double)(flow->shape.nx * flow->shape.ny * flow->shape.nz);
}

static void start(channel_trial *run, int64_t nx, int64_t ny, int64_t nz, int threads) {
    *run = (channel_trial){
        {{nx, ny, nz, 2 * M_PI, M_PI, 1.8}, 1 / 4200.0, 1, true, .threads = threads},
        imex_create()};
    require(run->rk, channel_describe(&run->flow, run->rk));
    require_model(channel_prepare(&run->flow));
    require_model(state_allocate(&run->flow.state));
    channel_start_turbulent(&run->flow, 0.05, 1);
    require(run->rk, imex_set_step(run->rk, 0.005));
    require(run->rk, imex_start(run->rk, 0, run->flow.state.marched));
    require(run->rk, imex_step(run->rk));
}

static double time_channel(const channel_trial *run) {
    return time_steps(run->rk, (int64_t)points_of(&run->flow), false);
}

/* Transforms one plane again and again, so the transforms are timed at their best, in the cache. */
static double time_own_transforms(const channel *flow) {
    const channel_worker *worker = flow->workers;
    const double begun = omp_get_wtime();
    for (int64_t plane = 0; plane < STAGES * flow->shape.ny; plane += flow->batch)
        for (int k = 0; k < INVERSE + FLUXES; k++)
            if (k < INVERSE ? imex_fft_to_values(worker->fft, worker->modes[0], worker->flux)
                            : imex_fft_to_modes(worker->fft, worker->flux, worker->ring[0]))
                require_model(imex_fft_message(worker->fft));
    return 1e9 * (omp_get_wtime() - begun) / points_of(flow);
}

/* Transforms zeros, which take as long as any other values and cannot overflow. */
static double time_plain_transforms(const channel *flow, fftw_plan inverse, fftw_plan forward) {
    const double begun = omp_get_wtime();
    for (int64_t plane = 0; plane < STAGES * flow->shape.ny; plane++)
        for (int k = 0; k < INVERSE + FLUXES; k++)
            fftw_execute(k < INVERSE ? inverse : forward);
    return 1e9 * (omp_get_wtime() - begun) / points_of(flow);
}

static void print_spread(const char *what, spread found, const char *target) {
    printf("%-52s %6.2f (%.2f to %.2f)%s\n", what, found.median, found.least, found.most, target);
}

int main(void) {
    enum { N = 128, PLANE = N * (N + 2) };
    channel_trial one, two, thin;
    start(&one, N, N, N, 1);
    start(&two, N, N, N, 2);
    start(&thin, 8, 384, 4, 1);
    double *plane = filled_array(PLANE);
    fftw_plan inverse = fftw_plan_dft_c2r_2d(N, N, (fftw_complex *)plane, plane, FFTW_MEASURE);
    fftw_plan forward = fftw_plan_dft_r2c_2d(N, N, plane, (fftw_complex *)plane, FFTW_MEASURE);
    memset(plane, 0, PLANE * sizeof *plane);

    double step[TURNS], own[TURNS], plain[TURNS], threaded[TURNS], thin_step[TURNS];
    for (int turn = 0; turn < TURNS; turn++) {
        own[turn] = time_own_transforms(&one.flow);
        plain[turn] = time_plain_transforms(&one.flow, inverse, forward);
        step[turn] = time_channel(&one);
        threaded[turn] = time_channel(&two);
        thin_step[turn] = time_channel(&thin);
    }
    puts("Channel flow, cb3c with a fixed step, at 128^3 on one thread unless noted.");
    print_spread("ns a point and step", spread_of(step), "");
    print_spread("over its own transforms", spread_of_ratio(step, own), ", target: at most 2");
    print_spread("over as many measured, unpruned FFTW transforms", spread_of_ratio(step, plain),
                 "");
    print_spread("speed on two threads over one", spread_of_ratio(step, threaded),
                 ", target: at least 1.7");
    print_spread("time a point at 8 x 384 x 4 over that at 128^3", spread_of_ratio(thin_step, step),
                 "");
    return 0;
}
