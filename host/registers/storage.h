/* Lays out what every route holds. With arenas that have no memory, it only measures. */
#ifndef IMEXRK_HOST_REGISTERS_STORAGE_H
#define IMEXRK_HOST_REGISTERS_STORAGE_H

#include "host/registers/stepper.h"

/* After the route's plan. The `given` system is the whole, as the user described it. */
void imex_lay_out_stepper(imex_stepper *stepper, const imex_placement *placement,
                          const imex_system *given, imex_arena *host, imex_arena *grid);

/* Lays out the registers that the recipe names, the spare one and the saved state. */
void imex_lay_out_registers(imex_stepper *stepper, imex_arena *grid);

imex_value *imex_lay_out_register(const imex_stepper *stepper, imex_arena *grid);

#endif
