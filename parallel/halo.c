#include "parallel/halo.h"

#include "kernels/walls.h"

enum { DIRECT_WIDTH = 64 }; /* narrower slices go through the host, in one copy */

imex_halo imex_lay_out_halo(const imex_layout *layout, imex_team *team, void *context, int depth,
                            bool is_ring) {
    const imex_backend *backend = layout->placement->backend;
    const int own = team->ranks.own, last = team->ranks.count - 1;
    const int64_t width = layout->system->grid.width;
    const bool is_direct = backend->device && team->ranks.reads_device && width >= DIRECT_WIDTH;
    imex_halo halo = {team, layout->system, backend, context};
    halo.below = own > 0 ? own - 1 : is_ring ? last : IMEX_NO_RANK;
    halo.above = own < last ? own + 1 : is_ring ? 0 : IMEX_NO_RANK;
    halo.walls = imex_arena_walls(layout->host, depth, width, true);
    halo.direct_walls = imex_arena_walls(layout->grid, is_direct ? depth : 0, width, false);
    halo.staging = imex_arena_values(is_direct ? layout->grid : layout->host, depth * width);
    return halo;
}

void imex_move(const imex_halo *halo, imex_copy_task task) {
    const imex_device *device = halo->backend->device;
    if (device) {
        const imex_status status = device->copy(halo->context, task);
        if (status != IMEX_OK)
            imex_defer(halo->team, status);
        return;
    }
    for (int64_t row = 0; row < task.rows; row++)
        memcpy(task.to + row * task.length, task.from + row * task.pitch,
               (size_t)task.length * sizeof(imex_value));
}

static void move_values(const imex_halo *halo, imex_value *to, const imex_value *from,
                        int64_t count) {
    imex_move(halo, (imex_copy_task){to, from, count, count, 1});
}

void imex_take_outer_walls(const imex_halo *halo, const imex_walls *given,
                           const imex_walls *walls) {
    const int64_t values = walls->depth * halo->system->grid.width;
    for (int side = 0; side < 2; side++) {
        if ((side ? halo->above : halo->below) != IMEX_NO_RANK)
            continue;
        imex_value *on_host = side ? halo->walls.above : halo->walls.below;
        imex_value *wall = side ? walls->above : walls->below;
        if (given->depth > 0)
            memcpy(on_host, side ? given->above : given->below, (size_t)values * sizeof *wall);
        else
            memset(on_host, 0, (size_t)values * sizeof *wall);
        if (wall != on_host)
            move_values(halo, wall, on_host, values);
    }
}

/* A wall's slices lie nearest first. */
static void reverse_staging(const imex_halo *halo, int depth, const imex_walls *walls) {
    const int64_t width = halo->system->grid.width;
    for (int64_t slice = 0; slice < depth; slice++) {
        const imex_value *from = halo->staging + (depth - 1 - slice) * width;
        if (halo->direct_walls.depth > 0)
            move_values(halo, walls->below + slice * width, from, width);
        else
            memcpy(walls->below + slice * width, from, (size_t)width * sizeof *from);
    }
}

imex_walls imex_swap_edges(const imex_halo *halo, const imex_walls *outer, int depth,
                           const imex_value *lower_edge, const imex_value *upper_edge) {
    const imex_ranks *ranks = &halo->team->ranks;
    const imex_device *device = halo->backend->device;
    const bool is_direct = device && halo->direct_walls.depth > 0, is_staged = device && !is_direct;
    const imex_walls walls = is_direct ? halo->direct_walls : halo->walls;
    const int64_t values = depth * halo->system->grid.width;
    const int64_t bytes = values * (int64_t)sizeof(imex_value);
    if (is_direct) /* MPI does not wait for the stream */
        imex_defer(halo->team, device->poll(halo->context, true));

    /* Each edge is staged in a buffer that is idle just then. */
    if (is_staged)
        move_values(halo, walls.above, upper_edge, values);
    ranks->shift(ranks->context, halo->above, is_staged ? walls.above : upper_edge, halo->below,
                 halo->staging, bytes);
    if (halo->below != IMEX_NO_RANK)
        reverse_staging(halo, depth, &walls);
    if (is_staged)
        move_values(halo, halo->staging, lower_edge, values);
    ranks->shift(ranks->context, halo->below, is_staged ? halo->staging : lower_edge, halo->above,
                 walls.above, bytes);
    imex_take_outer_walls(halo, outer, &walls);
    return walls;
}
