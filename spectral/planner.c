#include "spectral/planner.h"

#include <fftw3.h>
#include <pthread.h>

/* FFTW calls the hooks around each making and destroying of a plan. They are how libfftw3_threads
 * does fftw_make_planner_thread_safe, which in libfftw3_omp does nothing. libfftw3 exports this
 * function since 3.3.5, but its header leaves it out. */
void fftw_set_planner_hooks(void (*before)(void), void (*after)(void));

/* Recursive, as we hold it across calls that take it again. Such a mutex also ignores an unlock by
 * a thread that was already planning when the library was loaded. */
static pthread_mutex_t turn;

static void take_turn(void) {
    pthread_mutex_lock(&turn);
}

static void end_turn(void) {
    pthread_mutex_unlock(&turn);
}

/* At loading, before the user's threads can be inside the planner. */
__attribute__((constructor(101))) static void guard_planner(void) {
    pthread_mutexattr_t kind;
    pthread_mutexattr_init(&kind);
    pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&turn, &kind);
    pthread_mutexattr_destroy(&kind);
    fftw_set_planner_hooks(take_turn, end_turn);
}

/* FFTW may stay loaded after this library has gone. */
__attribute__((destructor(101))) static void release_planner(void) {
    fftw_set_planner_hooks(NULL, NULL);
}

/* fftw_plan_with_nthreads would start FFTW's threads, but a count above 1 shows that the user has.
 */
int imex_enter_planner(void) {
    take_turn();
    const int users_threads = fftw_planner_nthreads();
    if (users_threads > 1)
        fftw_plan_with_nthreads(1);
    return users_threads;
}

void imex_leave_planner(int users_threads) {
    if (users_threads > 1)
        fftw_plan_with_nthreads(users_threads);
    end_turn();
}
