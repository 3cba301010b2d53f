/* What a band's entries say of how to solve with it. */
#ifndef IMEXRK_KERNELS_BAND_SURVEY_H
#define IMEXRK_KERNELS_BAND_SURVEY_H

#include "kernels/system.h"

/* Sets the stiffness, and whether a band A goes by its rows' sums. */
void imex_survey_band(imex_system *system);

#endif
