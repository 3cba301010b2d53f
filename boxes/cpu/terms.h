/* A box's terms apart from the sweep: for the routes with Newton stages, and for a spectral g. As
 * in imex_box_kernels. */
#ifndef IMEXRK_BOXES_CPU_TERMS_H
#define IMEXRK_BOXES_CPU_TERMS_H

#include "boxes/cpu/cpu.h"

int imex_cpu_box_mass(const imex_block *block, void *user);
int imex_cpu_box_stiff(const imex_block *block, void *user);
int imex_cpu_box_nonstiff(const imex_block *block, void *user);
imex_status imex_cpu_box_evaluate(imex_box_run *run, double t, imex_value *u);

#endif
