/* Each prints Markdown tables of what a paper published beside what is measured. */
#ifndef IMEXRK_BENCH_PAPERS_PAPERS_H
#define IMEXRK_BENCH_PAPERS_PAPERS_H

#include "bench/stiff_run.h"

#include <math.h>
#include <stdio.h>

void reduce_cavaglieri_bewley(void);
void reduce_kennedy_carpenter(void);
void compare_controllers(void);
void check_pareschi_russo(void);
void check_burgers(void);
void check_sirk(void);

/* Solves a small problem to about 1e-13. */
void solve_closely(const stiff_problem *equation, double eps, double end, double *y);

#endif
