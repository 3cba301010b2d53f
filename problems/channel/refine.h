/* Moves a state to a finer grid: modes are copied, and profiles in y are interpolated by cubics. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_REFINE_H
#define IMEXRK_PROBLEMS_CHANNEL_REFINE_H

#include "problems/channel/channel.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The planes of a coarser grid that this rank needs, and the state that is made from them. */
imex_range channel_coarse_planes(const channel *flow, const channel_shape *shape);
const char *channel_refine(const channel *flow, const channel_shape *shape, const double *planes);

#ifdef __cplusplus
}
#endif

#endif
