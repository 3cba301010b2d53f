/* The neighbours' nearest planes, which lie each side of a rank's state. Only what is done between
 * steps needs them: the integrator fetches its own halos. */
#include "problems/channel/channel.h"

#include <stddef.h>

void channel_swap_host_edges(const channel *flow, int planes) {
    const int64_t edge = planes * channel_width(&flow->grid);
    double *first = flow->state.host, *end = first + flow->state.values;
    if (ranks.count == 1)
        return;
    ranks_shift(ranks.own + 1, end - edge, ranks.own - 1, first - edge, edge);
    ranks_shift(ranks.own - 1, first, ranks.own + 1, end, edge);
}

const char *channel_fetch_plane_above(const channel *flow) {
    const problem_state *state = &flow->state;
    const int64_t width = channel_width(&flow->grid);
    if (ranks.count == 1)
        return NULL;
    const char *failure = state->gpu ? state_copy(state, state->host, state->marched, width) : NULL;
    ranks_shift(ranks.own - 1, state->host, ranks.own + 1, state->host + state->values, width);
    if (failure || !state->gpu || ranks.own + 1 == ranks.count)
        return failure;
    return state_copy(state, state->marched + state->values, state->host + state->values, width);
}
