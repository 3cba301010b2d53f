/* FFTW has one planner for the whole process, which the user's code shares with us. We take turns
 * with that code, and change nothing in the planner. Above all we never call fftw_init_threads,
 * after which wisdom that was saved without it no longer loads, nor the reverse. */
#ifndef IMEXRK_SPECTRAL_PLANNER_H
#define IMEXRK_SPECTRAL_PLANNER_H

/* Waits for the planner, and has it make plans for one thread. Returns the user's thread count,
 * which imex_leave_planner puts back. */
int imex_enter_planner(void);
void imex_leave_planner(int users_threads);

#endif
