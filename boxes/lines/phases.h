/* The line solver of job.h, written once for every processor and kind of band. Whoever includes it
 * has included job.h, quartic.h and stencil.h, and defined:
 *
 *     REACH, PARTS    the job's reach and parts
 *     lanes, LANES    a vector of doubles or a double, with LANE(v, k), in_all_lanes, load_lanes,
 *                     load_spaced, store_lanes and prefetch_rows
 *     GROUP           the most vectors that go through the rows together
 *     STEP, SET_UP    what precedes the functions that are inlined into the loops, and the others
 */
#include "boxes/lines/numbers.h"

#include "boxes/lines/places.h"

#include "boxes/lines/transfer.h"

#include "boxes/lines/constant.h"
#include "boxes/lines/varying.h"

#include "boxes/lines/closure.h"

/* So many vectors of tasks, from the first. */
STEP void run_tasks(const imex_line_job *job, imex_line_phase phase, int64_t first, int count,
                    scratch room) {
    task tasks[GROUP];
    for (int g = 0; g < count; g++) {
        place_task(job, first + (int64_t)g * LANES, &tasks[g]);
        if (phase == IMEX_FACTOR_LINES)
            factor_lines(job, &tasks[g]);
        else if (phase == IMEX_MERGE_PIECES)
            merge_pieces(job, &tasks[g]);
        else if (phase == IMEX_CLOSE_LINES)
            close_lines(job, &tasks[g]);
        else if (phase == IMEX_SPREAD_STATES)
            spread_states(job, &tasks[g]);
    }
    if (phase == IMEX_PROBE_PIECES && job->varies)
        probe_varying(job, tasks, count);
    else if (phase == IMEX_PROBE_PIECES)
        probe_constant(job, tasks, count);
    else if (phase == IMEX_FINISH_PIECES && job->varies)
        finish_varying(job, tasks, count, room);
    else if (phase == IMEX_FINISH_PIECES)
        finish_constant(job, tasks, count, room);
}
