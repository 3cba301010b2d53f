/* Orders the phases of the line solver, for whatever runs them. */
#ifndef IMEXRK_BOXES_LINES_TREE_H
#define IMEXRK_BOXES_LINES_TREE_H

#include "boxes/lines/job.h"

typedef void imex_line_runner(void *context, const imex_line_job *job);

typedef struct {
    imex_line_runner *run;
    imex_line_runner *close; /* NULL, or what finds the states that enter the merged pieces */
    void *context;
} imex_line_solver;

/* The records of one line, if it has so many pieces. */
int64_t imex_tree_records(int64_t pieces);

/* Runs a phase on items [begin, end), in pieces of `pitch` from a multiple of that. */
void imex_run_on_pieces(const imex_line_solver *solver, imex_line_job job, imex_line_phase phase,
                        int64_t begin, int64_t end, int64_t pitch);

/* Turns the transfers of so many pieces, in the job's records, into the states that enter them. */
void imex_join_pieces(const imex_line_solver *solver, imex_line_job job, int64_t pieces);

/* Every phase, on lines from the job's first up to `end`, as many at a time as it has. Unless it
 * `finishes`, the right-hand sides are only read. */
void imex_solve_line_range(const imex_line_solver *solver, imex_line_job job, int64_t end,
                           int64_t pitch, bool finishes);

#endif
