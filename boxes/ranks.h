/* Joins the pieces of lines that the ranks hold. */
#ifndef IMEXRK_BOXES_RANKS_H
#define IMEXRK_BOXES_RANKS_H

#include "boxes/run.h"

imex_join_storage imex_lay_out_joins(const imex_box_run *run, imex_arena *host);

/* Collective; the context is the run. Replaces this rank's transfers by the states that enter. */
void imex_join_ranks(void *context, const imex_line_job *job);

#endif
