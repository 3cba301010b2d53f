#include "boxes/lines/tree.h"

int64_t imex_tree_records(int64_t pieces) {
    return pieces == 1 ? 1 : pieces + imex_tree_records((pieces + 1) / 2);
}

/* A job's pieces are all of one length, so a short last one is a job of its own. */
void imex_run_on_pieces(const imex_line_solver *solver, imex_line_job job, imex_line_phase phase,
                        int64_t begin, int64_t end, int64_t pitch) {
    job.phase = phase;
    job.first_piece = begin / pitch;
    job.pieces = (end - begin) / pitch;
    job.length = job.pitch = pitch;
    if (job.pieces > 0)
        solver->run(solver->context, &job);
    job.first_piece += job.pieces;
    job.pieces = 1;
    job.length = (end - begin) % pitch;
    if (job.length > 0)
        solver->run(solver->context, &job);
}

void imex_join_pieces(const imex_line_solver *solver, imex_line_job job, int64_t pieces) {
    if (pieces == 1 && solver->close) {
        solver->close(solver->context, &job);
    } else if (pieces == 1) {
        imex_run_on_pieces(solver, job, IMEX_CLOSE_LINES, 0, 1, 1);
    } else {
        job.children = job.records;
        job.records += pieces * job.lines;
        imex_run_on_pieces(solver, job, IMEX_MERGE_PIECES, 0, pieces, 2);
        imex_join_pieces(solver, job, (pieces + 1) / 2);
        imex_run_on_pieces(solver, job, IMEX_SPREAD_STATES, 0, pieces, 2);
    }
}

void imex_solve_line_range(const imex_line_solver *solver, imex_line_job job, int64_t end,
                           int64_t pitch, bool finishes) {
    const int64_t slices = job.plan.slices;
    for (; job.first_line < end; job.first_line += job.lines) {
        job.lines = end - job.first_line < job.lines ? end - job.first_line : job.lines;
        if (!job.varies)
            imex_run_on_pieces(solver, job, IMEX_FACTOR_LINES, 0, 1, 1);
        imex_run_on_pieces(solver, job, IMEX_PROBE_PIECES, 0, slices, pitch);
        imex_join_pieces(solver, job, (slices + pitch - 1) / pitch);
        if (finishes)
            imex_run_on_pieces(solver, job, IMEX_FINISH_PIECES, 0, slices, pitch);
    }
}
