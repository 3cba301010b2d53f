/* The Allen-Cahn box at 256^3, beside other ways of marching it, its bare transforms, and other
 * sizes. An argument names the one part to run. */
#include "bench/box/allen_cahn.h"
#include "bench/peak_memory.h"

#include <fftw3.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static double time_marcher(void *run) {
    return time_steps(((marcher *)run)->rk, ((marcher *)run)->points, false);
}

/* A core that has been idle takes a while to come up to speed, so two steps are left out. */
static double time_warmed(void *run) {
    time_marcher(run);
    time_marcher(run);
    return time_marcher(run);
}

/* The other's time a point over that of a box on one thread, turn by turn. Of fewer turns, each
 * counts several times. Returns the box, which has taken as many steps. */
static marcher compare(const char *name, double (*time_other)(void *), void *other, int turns) {
    marcher box = start_box(3, SIDE, 1);
    double own[TURNS], others[TURNS];
    for (int turn = 0; turn < TURNS; turn++) {
        others[turn] = turn < turns ? time_other(other) : others[turn - turns];
        own[turn] = turn < turns ? time_marcher(&box) : own[turn - turns];
    }
    const spread ratio = spread_of_ratio(others, own);
    printf("%-34s %7.1f ns; the box %.1f ns; ratio %.2f (%.2f to %.2f)\n", name,
           spread_of(others).median, spread_of(own).median, ratio.median, ratio.least, ratio.most);
    return box;
}

static void check_agreement(marcher box, const double *u, double allowed) {
    double gap = 0;
    for (int64_t i = 0; i < POINTS; i++)
        gap = fabs(u[i] - box.u[i]) <= gap ? gap : fabs(u[i] - box.u[i]);
    printf("    The results differ by %.0e.\n", gap);
    require_model(gap <= allowed ? NULL : "the results disagree");
    stop(box);
}

/* In a process of its own, forked while this one is small. */
static void measure_memory(void) {
    const pid_t child = fork();
    if (child == 0) {
        start_box(3, SIDE, 1);
        _exit(0);
    }
    const double peak = peak_bytes_of(child);
    require_model(peak < 0 ? "a run failed" : NULL);
    printf("Peak memory of the process: %.2f bytes a point\n", peak / POINTS);
}

typedef struct {
    fftw_plan forward, backward;
    double *values;
} plane_transforms;

/* On one plane, which stays in the cache. */
static double time_transforms(void *argument) {
    const plane_transforms *plane = argument;
    double seconds = 0;
    for (int k = 0; k < 3 * SIDE; k++) {
        for (int i = 0; k % 16 == 0 && i < PLANE; i++) /* before it overflows */
            plane->values[i] = i % 7;
        const double start = omp_get_wtime();
        fftw_execute(plane->forward);
        fftw_execute(plane->backward);
        seconds += omp_get_wtime() - start;
    }
    return 1e9 * seconds / POINTS;
}

static void beside_transforms(void) {
    double *values = filled_array(PLANE);
    fftw_complex *modes = (fftw_complex *)filled_array(PLANE + 2 * SIDE);
    plane_transforms plane = {fftw_plan_dft_r2c_2d(SIDE, SIDE, values, modes, FFTW_MEASURE),
                              fftw_plan_dft_c2r_2d(SIDE, SIDE, modes, values, FFTW_MEASURE),
                              values};
    stop(compare("Six real transforms of each plane", time_transforms, &plane, TURNS));
}

static void beside_boxes(void) {
    static const struct {
        const char *name;
        int axes, side, threads;
    } others[] = {{"Two threads", 3, SIDE, 2},
                  {"128^3", 3, 128, 1},
                  {"4096^2", 2, 4096, 1},
                  {"512^3", 3, 512, 1}};
    for (size_t k = 0; k < sizeof others / sizeof *others; k++) {
        marcher other = start_box(others[k].axes, others[k].side, others[k].threads);
        stop(compare(others[k].name, others[k].threads > 1 ? time_warmed : time_marcher, &other,
                     other.points > POINTS ? 3 : TURNS));
        stop(other);
    }
}

static void beside_hand_written(void) {
    marcher by_hand = start_by_hand();
    check_agreement(compare("By hand, with a cosine transform", time_marcher, &by_hand, 3),
                    by_hand.u, 1e-12);
    stop(by_hand);
}

static void beside_arkode(void) {
#ifdef ARKODE_LIBRARY
    double *u = noisy_field(0, POINTS);
    puts("From " ARKODE_LIBRARY ":");
    check_agreement(
        compare("ARKODE with conjugate gradients", time_arkode_step, start_arkode(u), 3), u, 1e-3);
#endif
}

int main(int count, char **arguments) {
    static const struct {
        const char *name;
        void (*run)(void);
    } parts[] = {{"memory", measure_memory},
                 {"transforms", beside_transforms},
                 {"boxes", beside_boxes},
                 {"hand", beside_hand_written},
                 {"arkode", beside_arkode}};
    setvbuf(stdout, NULL, _IOLBF, 0);
    puts("Allen-Cahn at 256^3 with cb3c; ns a point and step. Targets: 18 bytes; ratios of at "
         "least 0.5 for the "
         "transforms, 4 by hand and 15 for an optimised ARKODE, at most 1/1.7 on two threads, and "
         "sizes within 1.5.");
    for (size_t k = 0; k < sizeof parts / sizeof *parts; k++)
        if (count < 2 || strcmp(arguments[1], parts[k].name) == 0)
            parts[k].run();
    return 0;
}
