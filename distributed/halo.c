/* Moves slices between neighbours. */
#include "distributed/exchange.h"

#include <string.h>

void imex_move(const imex_exchange *exchange, imex_copy_task task) {
    const imex_device *device = exchange->backend->device;
    if (device) {
        const imex_status status = device->copy(exchange->context, task);
        if (status != IMEX_OK)
            imex_defer(exchange->team, status);
        return;
    }
    for (int64_t row = 0; row < task.rows; row++)
        memcpy(task.to + row * task.length, task.from + row * task.pitch,
               (size_t)task.length * sizeof(double));
}

static void move_values(const imex_exchange *exchange, double *to, const double *from,
                        int64_t count) {
    imex_move(exchange, (imex_copy_task){to, from, count, count, 1});
}

void imex_take_outer_walls(const imex_exchange *exchange, const imex_walls *given,
                           const imex_walls *walls) {
    const int64_t values = walls->depth * exchange->system->grid.width;
    for (int side = 0; side < 2; side++) {
        if ((side ? exchange->above : exchange->below) != IMEX_NO_RANK)
            continue;
        double *on_host = side ? exchange->walls.above : exchange->walls.below;
        double *wall = side ? walls->above : walls->below;
        if (given->depth > 0)
            memcpy(on_host, side ? given->above : given->below, (size_t)values * sizeof *wall);
        else
            memset(on_host, 0, (size_t)values * sizeof *wall);
        if (wall != on_host)
            move_values(exchange, wall, on_host, values);
    }
}

/* A wall's slices lie nearest first. */
static void reverse_staging(const imex_exchange *exchange, int depth, const imex_walls *walls) {
    const int64_t width = exchange->system->grid.width;
    for (int64_t slice = 0; slice < depth; slice++) {
        const double *from = exchange->staging + (depth - 1 - slice) * width;
        if (exchange->direct_walls.depth > 0)
            move_values(exchange, walls->below + slice * width, from, width);
        else
            memcpy(walls->below + slice * width, from, (size_t)width * sizeof *from);
    }
}

imex_walls imex_swap_edges(const imex_exchange *exchange, const imex_walls *outer, int depth,
                           const double *lower_edge, const double *upper_edge) {
    const imex_network *network = &exchange->team->network;
    const imex_device *device = exchange->backend->device;
    const bool is_direct = device && exchange->direct_walls.depth > 0,
               is_staged = device && !is_direct;
    const imex_walls walls = is_direct ? exchange->direct_walls : exchange->walls;
    const int64_t values = depth * exchange->system->grid.width;
    if (is_direct) /* MPI does not wait for the stream */
        imex_defer(exchange->team, device->poll(exchange->context, true));

    /* Each edge is staged in a buffer that is idle just then. */
    if (is_staged)
        move_values(exchange, walls.above, upper_edge, values);
    network->shift(network->context, exchange->above, is_staged ? walls.above : upper_edge,
                   exchange->below, exchange->staging, values);
    if (exchange->below != IMEX_NO_RANK)
        reverse_staging(exchange, depth, &walls);
    if (is_staged)
        move_values(exchange, exchange->staging, lower_edge, values);
    network->shift(network->context, exchange->below, is_staged ? exchange->staging : lower_edge,
                   exchange->above, walls.above, values);
    imex_take_outer_walls(exchange, outer, &walls);
    return walls;
}
