/* Each rank is one piece of every line. The lines are dealt out, so that each rank joins a share of
 * them, on the host. A rank thus sends a few planes' worth in a solve, however many ranks there
 * are, and no slice is transposed. */
#include "boxes/ranks.h"

#include "boxes/cpu/loops.h"
#include "boxes/lines/tree.h"

imex_join_storage imex_lay_out_joins(const imex_box_run *run, imex_arena *host) {
    const int64_t ranks = run->team->ranks.count, share = imex_divide_up(run->lines.lines, ranks);
    const int64_t record = run->lines.record_doubles;
    imex_join_storage storage;
    storage.sent = imex_arena_doubles(host, ranks * share * record);
    storage.received = imex_arena_doubles(host, ranks * share * record);
    storage.factors = imex_arena_doubles(host, 2 * IMEX_LINE_FACTORS * share);
    storage.records = imex_arena_doubles(host, imex_tree_records(ranks) * share * record);
    return storage;
}

static void run_on_host(void *context, const imex_line_job *job) {
    const imex_box_run *run = context;
    for (int64_t first = 0; first < job->pieces * job->lines; first += IMEX_LINE_BATCH)
        imex_run_line_batch(run->loops, job, first, IMEX_LINE_BATCH, NULL);
}

/* Messages lie rank after rank, each with so many members of `share` lines. */
typedef struct {
    int64_t ranks, members, share;
} messages;

/* Between messages and rows of members, in which each rank's lines start `pitch` after the last's.
 * No more than `lines` are moved in a row. */
static void repack(messages shape, double *packed, double *rows, int64_t room, int64_t pitch,
                   int64_t lines, bool packs) {
    for (int64_t rank = 0; rank < shape.ranks; rank++)
        for (int64_t m = 0; m < shape.members; m++) {
            const int64_t count = imex_max(0, imex_min(pitch, lines - rank * pitch));
            double *message = packed + (rank * shape.members + m) * shape.share,
                   *row = rows + m * room + imex_min(rank * pitch, lines);
            memcpy(packs ? message : row, packs ? row : message, (size_t)count * sizeof *row);
            if (packs)
                memset(message + count, 0, (size_t)(shape.share - count) * sizeof *row);
        }
}

void imex_join_ranks(void *context, const imex_line_job *job) {
    imex_box_run *run = context;
    const imex_ranks *ranks = &run->team->ranks;
    const imex_join_storage *held = &run->joins;
    const int64_t lines = job->lines, share = imex_divide_up(lines, ranks->count);
    const messages transfers = {ranks->count, imex_record_doubles(job->reach, job->parts), share},
                   states = {ranks->count, 2 * job->reach * job->parts, share};
    imex_line_job own = *job;
    own.plan = run->plan;
    own.first_line += ranks->own * share;
    own.lines = imex_max(0, imex_min(share, lines - ranks->own * share));
    own.factors = held->factors;
    own.records = held->records;
    own.room = imex_tree_records(ranks->count) * share;

    imex_box_copy(
        run, (imex_copy_task){held->received, job->records, lines, job->room, transfers.members});
    repack(transfers, held->sent, held->received, lines, share, lines, true);
    ranks->deal(ranks->context, held->sent, (int)(transfers.members * share), held->received);
    repack(transfers, held->received, own.records, own.room, own.lines, ranks->count * own.lines,
           false);

    const imex_line_solver solver = {run_on_host, NULL, run};
    if (!own.varies)
        imex_run_on_pieces(&solver, own, IMEX_FACTOR_LINES, 0, 1, 1);
    imex_join_pieces(&solver, own, ranks->count);

    repack(states, held->sent, own.records, own.room, own.lines, ranks->count * own.lines, true);
    ranks->deal(ranks->context, held->sent, (int)(states.members * share), held->received);
    repack(states, held->received, held->sent, lines, share, lines, false);
    for (int64_t m = 0; m < states.members; m++)
        imex_box_copy(run, (imex_copy_task){job->records + m * job->room, held->sent + m * lines,
                                            lines, lines, 1});
}
