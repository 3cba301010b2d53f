/* A step in one register. */
#ifndef IMEXRK_KERNELS_CPU_ONE_REGISTER_H
#define IMEXRK_KERNELS_CPU_ONE_REGISTER_H

#include "kernels/cpu/cpu.h"

/* The most slices that a thread's copy of a register holds. */
int64_t imex_tile_register_slices(const imex_system *system);
void imex_lay_out_tile_registers(const imex_system *system, int registers, imex_arena *arena,
                                 imex_worker *worker);

imex_one_register_fit imex_cpu_one_register_fit(const imex_system *system,
                                                imex_one_register_size size);
imex_status imex_cpu_run_in_one_register(void *context, const imex_one_register_step *step);

#endif
