#include "host/registers/storage.h"

#include "boxes/life.h"
#include "boxes/operations.h"
#include "host/registers/factor_sets.h"
#include "kernels/walls.h"

/* Keeps registers that are a power of two long from sharing cache sets. */
enum { STAGGER_BYTES = 5 * IMEX_ALIGNMENT };

imex_value *imex_lay_out_register(const imex_stepper *stepper, imex_arena *grid) {
    imex_arena_alloc(grid, STAGGER_BYTES);
    return imex_arena_values(grid, imex_values(&stepper->part));
}

static void lay_out_box(imex_stepper *stepper, const imex_layout *layout,
                        const imex_system *given) {
    stepper->operations_context = stepper->box = imex_lay_out_box(
        (imex_box_request){&stepper->system, given, stepper->team, imex_has_linear_stages(stepper)},
        layout);
    stepper->operations = &imex_box_operations;
    stepper->exchange = stepper->box ? stepper->box->exchange : NULL;
    stepper->context = stepper->box ? stepper->box->context : NULL;
}

static void lay_out_back_end(imex_stepper *stepper, const imex_layout *layout,
                             const imex_system *given) {
    if (given->box) {
        lay_out_box(stepper, layout, given);
        return;
    }
    stepper->operations_context = stepper->context = stepper->backend->lay_out(layout);
    stepper->operations = &stepper->backend->operations;
    if (!stepper->team)
        return;
    stepper->operations_context = stepper->exchange =
        imex_lay_out_exchange(layout, stepper->team, stepper->context, given->grid.periodic);
    stepper->operations = &imex_shared_operations;
}

void imex_lay_out_stepper(imex_stepper *stepper, const imex_placement *placement,
                          const imex_system *given, imex_arena *host, imex_arena *grid) {
    const imex_system *system = &stepper->system;
    const int registers = imex_recipe_registers(&stepper->recipe);
    imex_lay_out_factors(stepper, host);
    lay_out_back_end(stepper,
                     &(imex_layout){system, stepper->part, placement, stepper->factor_count,
                                    stepper->has_tile_registers ? registers : 0, host, grid,
                                    stepper->report},
                     given);
    /* A rank's walls may be deeper than the callback fills. */
    stepper->walls =
        imex_arena_walls(host, system->walls ? system->wall_depth : 0, stepper->part.width, true);
    if (stepper->has_components && stepper->backend->device)
        stepper->device_components =
            imex_arena_doubles(grid, stepper->tolerance.count * IMEX_COMPONENT_VALUES);
}

void imex_lay_out_registers(imex_stepper *stepper, imex_arena *grid) {
    const int registers = imex_recipe_registers(&stepper->recipe);
    for (imex_register k = IMEX_Y; k < IMEX_X + registers && !stepper->has_tile_registers; k++)
        stepper->registers[k] = imex_lay_out_register(stepper, grid);
    stepper->registers[IMEX_SPARE] =
        stepper->has_spare ? imex_lay_out_register(stepper, grid) : NULL;
    stepper->saved = stepper->has_saved ? imex_lay_out_register(stepper, grid) : NULL;
    stepper->tolerance.before = stepper->saved;
}
