#include "problems/channel/refine.h"
#include "problems/channel/start.h"

#include <string.h>

enum { NODES = 4 };

/* The nodes of a field are the lower wall, its own places within the channel, and the upper wall.
 * Node n is slice n - 1 of the vorticity, or slice n of v. */
static int64_t last_node(const channel_grid *grid, bool on_centres) {
    return grid->ny + on_centres;
}

static double node_position(const channel_grid *grid, bool on_centres, int64_t node) {
    if (!on_centres)
        return grid->rows[node].face;
    return node == 0 ? -1 : node > grid->ny ? 1 : grid->rows[node - 1].centre;
}

/* `to` += weight `from`, for one field in one plane. */
static void add_modes(const channel_grid *coarse, const channel_grid *fine, double weight,
                      const double *from, double *to) {
    const int64_t fine_rows = fine->modes / fine->columns;
    for (int64_t i = 0; i < coarse->modes; i++) {
        const int64_t row = (channel_spanwise_waves(coarse, i) + fine_rows) % fine_rows;
        const int64_t at = 2 * (row * fine->columns + i % coarse->columns);
        to[at] += weight * from[2 * i];
        to[at + 1] += weight * from[2 * i + 1];
    }
}

static void interpolate(const channel_grid *coarse, const double *planes, int64_t first_plane,
                        const channel *flow, bool on_centres) {
    const channel_grid *fine = &flow->grid;
    const int64_t last = last_node(coarse, on_centres);
    int64_t first = 0;
    for (int64_t j = flow->planes.first + (!on_centres && flow->planes.first == 0);
         imex_range_holds(flow->planes, j); j++) {
        const double y = on_centres ? fine->rows[j].centre : fine->rows[j].face;
        while (first + NODES <= last && node_position(coarse, on_centres, first + 2) < y)
            first++;
        for (int64_t node = first; node < first + NODES; node++) {
            double weight = 1;
            for (int64_t other = first; other < first + NODES; other++) {
                const double there = node_position(coarse, on_centres, other);
                weight *= other == node
                              ? 1
                              : (y - there) / (node_position(coarse, on_centres, node) - there);
            }
            if (node > 0 && node < last)
                add_modes(coarse, fine, weight,
                          planes + (on_centres ? channel_mean_at(coarse, node - 1 - first_plane)
                                               : (node - first_plane) * channel_width(coarse)),
                          on_centres ? channel_mean(flow, j) : channel_slice(flow, j));
        }
    }
}

/* The cell that holds y. */
static int64_t cell_at(const channel_shape *shape, double y) {
    int64_t j = 0;
    while (j + 1 < shape->ny && channel_face(shape, j + 1) <= y)
        j++;
    return j;
}

imex_range channel_coarse_planes(const channel *flow, const channel_shape *shape) {
    const channel_row *rows = flow->grid.rows + flow->planes.first;
    const int64_t first = cell_at(shape, rows[0].face) - NODES,
                  end = cell_at(shape, rows[flow->planes.count].face) + NODES + 1;
    const int64_t begin = first > 0 ? first : 0;
    return (imex_range){begin, (end < shape->ny ? end : shape->ny) - begin};
}

const char *channel_refine(const channel *flow, const channel_shape *shape, const double *planes) {
    const int64_t first_plane = channel_coarse_planes(flow, shape).first;
    channel_grid coarse = channel_measure_grid(shape);
    double *tables = imex_allocate(channel_table_values(&coarse));
    if (imex_first_rank_with(channel_ranks(flow), !tables) != IMEX_NO_RANK) {
        imex_free(tables);
        return "out of memory for the checkpoint's grid";
    }
    channel_fill_tables(shape, tables);
    channel_point_at_tables(&coarse, tables);
    memset(flow->state.host, 0, (size_t)flow->state.values * sizeof(double));
    interpolate(&coarse, planes, first_plane, flow, false);
    interpolate(&coarse, planes, first_plane, flow, true);
    imex_free(tables);
    channel_match_flow_rate(flow);
    return NULL;
}
