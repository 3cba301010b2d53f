/* One rank's part of a system. */
#ifndef IMEXRK_PARALLEL_PART_H
#define IMEXRK_PARALLEL_PART_H

#include "kernels/system.h"
#include "parallel/team.h"

/* The system as this rank sees it: its slices, between walls that hold its neighbours' values. */
imex_system imex_own_part(const imex_team *team, const imex_system *whole);
imex_status imex_check_ranges(const imex_team *team, const imex_system *whole);

#endif
