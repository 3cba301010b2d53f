#include "problems/channel/edges.h"

#include <stddef.h>

void channel_swap_host_edges(const channel *flow, int planes) {
    const int64_t edge = planes * channel_width(&flow->grid);
    double *first = flow->state.host, *end = first + flow->state.values;
    if (channel_ranks(flow)->count == 1)
        return;
    imex_ranks_shift(channel_ranks(flow), channel_ranks(flow)->own + 1, end - edge,
                     channel_ranks(flow)->own - 1, first - edge, edge);
    imex_ranks_shift(channel_ranks(flow), channel_ranks(flow)->own - 1, first,
                     channel_ranks(flow)->own + 1, end, edge);
}

const char *channel_fetch_plane_above(const channel *flow) {
    const problem_state *state = &flow->state;
    const int64_t width = channel_width(&flow->grid);
    if (channel_ranks(flow)->count == 1)
        return NULL;
    const char *failure = state->gpu ? state_copy(state, state->host, state->marched, width) : NULL;
    imex_ranks_shift(channel_ranks(flow), channel_ranks(flow)->own - 1, state->host,
                     channel_ranks(flow)->own + 1, state->host + state->values, width);
    if (failure || !state->gpu || channel_ranks(flow)->own + 1 == channel_ranks(flow)->count)
        return failure;
    return state_copy(state, state->marched + state->values, state->host + state->values, width);
}
