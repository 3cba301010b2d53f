/* The solve along the first axis: a band for each mode of a slice, called a line.
 *
 * A line is cut into pieces. Elimination carries a state forward through a piece, and substitution
 * carries one backward, of one number for each diagonal on a side. What leaves a piece is an affine
 * function of what enters it, its transfer:
 *
 *     forward out  = F forward in + K backward in + phi,
 *     backward out = H forward in + G backward in + psi.
 *
 * So the pieces are probed for their transfers, which are merged in pairs until one is left. The
 * walls, or the meeting of periodic ends, then give the states that enter the whole line. Those are
 * spread down the same tree, and each piece is finished alone. It is exact, and the same for a
 * thread's vector lanes, a GPU's threads, and ranks. */
#ifndef IMEXRK_BOXES_LINES_JOB_H
#define IMEXRK_BOXES_LINES_JOB_H

#include "boxes/plan.h"

typedef enum {
    IMEX_FACTOR_LINES,
    IMEX_PROBE_PIECES,
    IMEX_MERGE_PIECES,
    IMEX_CLOSE_LINES,
    IMEX_SPREAD_STATES,
    IMEX_FINISH_PIECES
} imex_line_phase;

enum { IMEX_LINE_FACTORS = 5 };

/* One phase for one field. Its task t is for line t % lines, of piece first_piece + t / lines.
 * Piece p has `length` items from item p pitch: rows, or when merging and spreading, smaller
 * pieces. */
typedef struct {
    imex_box_plan plan;
    imex_line_phase phase;
    int field;
    int reach, parts; /* diagonals on a side, and 2 if the arithmetic is complex */
    bool varies;
    bool is_singular;       /* line 0 is, and any constant may be added to its solution */
    bool takes_wall_values; /* only a box of one axis can; otherwise they have been lifted */
    double gamma;
    int64_t first_line, lines, first_piece, pieces, pitch, length;

    /* Number m of a line's factors, or of a task's record, is `lines` or `room` times m further on.
     * A record holds a transfer. Spreading replaces its phi and psi by the states that enter. */
    double *factors, *records, *children;
    int64_t room;

    const imex_value *in; /* a register of modes */
    imex_value *out;      /* the same, or room for the slices from `out_slice` */
    int64_t out_slice;
} imex_line_job;

IMEX_FORMULA int imex_record_doubles(int reach, int parts) {
    return (4 * reach + 2) * reach * parts;
}

/* What finishing a piece keeps of each row between its two sweeps. */
IMEX_FORMULA int imex_row_doubles(int reach, int parts, bool varies) {
    return (varies ? 1 + reach : 1) * parts;
}

#endif
