#include "host/registers/pass_list.h"

#include "host/registers/passes.h"

imex_pass_list imex_lay_out_pass_list(int room, imex_arena *arena) {
    imex_pass_list list = {.next_wall_time = NAN};
    list.passes = imex_arena_alloc(arena, room * (int64_t)sizeof *list.passes);
    list.wall_times = imex_arena_alloc(arena, room * (int64_t)sizeof *list.wall_times);
    return list;
}

void imex_clear_pass(const imex_stepper *stepper, imex_register source, imex_pass *pass) {
    static const imex_pass empty;
    memcpy(pass, &empty, offsetof(imex_pass, assignments));
    pass->value.source = source;
    pass->walls = stepper->walls;
}

imex_pass *imex_append_pass(const imex_stepper *stepper, imex_pass_list *list,
                            imex_register source) {
    list->wall_times[list->count] = list->next_wall_time;
    list->next_wall_time = NAN;
    imex_clear_pass(stepper, source, &list->passes[list->count]);
    return &list->passes[list->count++];
}

imex_status imex_run_pass_list(imex_stepper *stepper, const imex_pass_list *list,
                               imex_value *const *registers) {
    for (int k = 0; k < list->count; k++) {
        if (!isnan(list->wall_times[k]))
            IMEX_TRY(imex_update_walls(stepper, list->wall_times[k]));
        IMEX_TRY(imex_run_pass(stepper, &list->passes[k], registers));
    }
    return IMEX_OK;
}
