/* Elimination runs up through the ranks and substitution back down, with the very arithmetic of one
 * rank. The lines go in many groups, one behind another, so that all the ranks are busy but for the
 * first and last few ticks. A rank keeps a group's factors until the group comes back. */
#include "problems/channel/pipeline.h"

#include "problems/device.h"

#include <string.h>

enum { FEWEST_LINES = 128, GPU_GROUPS_PER_RANK = 16 };

/* How many lines each thread solves at once. */
static int64_t strip_lines(const channel *flow) {
    const int64_t lines = 2 * flow->grid.modes;
    const int64_t wanted =
        flow->state.gpu ? lines / GPU_GROUPS_PER_RANK / channel_ranks(flow)->count : 0;
    return wanted > FEWEST_LINES ? wanted : lines < FEWEST_LINES ? lines : FEWEST_LINES;
}

/* All ranks cut the lines alike, however many threads each one has. */
static int64_t group_lines(const channel *flow) {
    return flow->strips_in_group * strip_lines(flow);
}

static int64_t group_count(const channel *flow) {
    return (2 * flow->grid.modes + group_lines(flow) - 1) / group_lines(flow);
}

/* The ticks between a group's elimination and its substitution. */
static int64_t lag(const channel *flow) {
    return 2 * (int64_t)(channel_ranks(flow)->count - 1 - channel_ranks(flow)->own);
}

static int64_t groups_held(const channel *flow) {
    return lag(flow) < group_count(flow) ? lag(flow) + 1 : group_count(flow);
}

static int64_t factor_values(const channel *flow) {
    return FACTOR_ARRAYS * (flow->planes.count + 2) * strip_lines(flow);
}

int64_t channel_pipeline_values(const channel *flow) {
    return (CARRIED_UP + CARRIED_DOWN) * group_lines(flow) +
           groups_held(flow) * flow->strips_in_group * factor_values(flow);
}

int64_t channel_pipeline_host_values(const channel *flow) {
    return 2 * CARRIED_UP * group_lines(flow) + 3 * flow->shape.ny;
}

typedef struct {
    int (*kernel)(const solve_task *task);
    int64_t rows; /* how many values are carried for each line */
    double *carries;
    int direction;
} sweep;

static int run_group(const channel *flow, solve_task task, const sweep *way, int64_t group) {
    const int64_t lines = 2 * flow->grid.modes, each = strip_lines(flow);
    double *factors = flow->pipeline + (CARRIED_UP + CARRIED_DOWN) * group_lines(flow) +
                      group % groups_held(flow) * flow->strips_in_group * factor_values(flow);
    int failure = 0;
#pragma omp parallel for num_threads(flow->threads) if (flow->threads > 1) firstprivate(task) reduction(+ : failure)
    for (int64_t strip = 0; strip < flow->strips_in_group; strip++) {
        task.first = group * group_lines(flow) + strip * each;
        task.count = lines - task.first < each ? lines - task.first : each;
        task.scratch = factors + strip * factor_values(flow);
        task.carries = way->carries + strip * way->rows * each;
        failure += task.count > 0 && way->kernel(&task);
    }
    return failure;
}

static bool is_group(const channel *flow, int64_t group) {
    return group >= 0 && group < group_count(flow);
}

/* Passes on this group's carries, and takes in the next one's, which at a wall are zeros. */
static int pass_on(const channel *flow, const sweep *way, int64_t group) {
    const int64_t values = way->rows * group_lines(flow);
    double *received = flow->messages, *sent = flow->state.gpu ? received + values : way->carries;
    const int to = is_group(flow, group) ? channel_ranks(flow)->own + way->direction : IMEX_NO_RANK;
    const int from =
        is_group(flow, group + 1) ? channel_ranks(flow)->own - way->direction : IMEX_NO_RANK;
    const bool failed = flow->state.gpu && to != IMEX_NO_RANK &&
                        state_copy(&flow->state, sent, way->carries, values);
    if (from < 0 || from >= channel_ranks(flow)->count)
        memset(received, 0, (size_t)values * sizeof *received);
    imex_ranks_shift(channel_ranks(flow), to, sent, from, received, values);
    return failed ||
           (is_group(flow, group + 1) && state_copy(&flow->state, way->carries, received, values));
}

/* Every rank finds the force from the whole mean profile. */
static int hold_shared_flow_rate(const channel *flow, const solve_task *task) {
    const int64_t ny = flow->shape.ny;
    double *profile = flow->messages;
    int failure = 0;
    memset(profile, 0, (size_t)ny * sizeof *profile);
    for (int64_t j = 0; j < flow->planes.count; j++)
        failure |= NULL != state_copy(&flow->state, profile + flow->planes.first + j,
                                      task->state + channel_mean_at(&flow->grid, j), 1);
    imex_ranks_sum(channel_ranks(flow), profile, ny);
    hold_flow_rate(&flow->grid, task->matrix, channel_bulk_velocity(flow), profile, 1,
                   profile + ny);
    for (int64_t j = 0; j < flow->planes.count; j++)
        failure |= NULL != state_copy(&flow->state, task->state + channel_mean_at(&flow->grid, j),
                                      profile + flow->planes.first + j, 1);
    return failure;
}

/* A rank whose GPU fails goes on passing messages, or the others would wait. */
int channel_solve_across_ranks(const channel *flow, const solve_task *task) {
    const sweep up = {flow->kernels->eliminate, CARRIED_UP, flow->pipeline, 1};
    const sweep down = {flow->kernels->substitute, CARRIED_DOWN,
                        flow->pipeline + CARRIED_UP * group_lines(flow), -1};
    int failure = 0;
    for (int64_t group = -1; group - lag(flow) < group_count(flow); group++) {
        if (is_group(flow, group))
            failure |= run_group(flow, *task, &up, group);
        if (is_group(flow, group - lag(flow)))
            failure |= run_group(flow, *task, &down, group - lag(flow));
        failure |= pass_on(flow, &up, group);
        failure |= pass_on(flow, &down, group - lag(flow));
    }
    return (flow->holds_flow_rate && hold_shared_flow_rate(flow, task)) || failure;
}
