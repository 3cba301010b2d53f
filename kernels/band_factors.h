/* Factorises a banded M - gamma A. */
#ifndef IMEXRK_KERNELS_BAND_FACTORS_H
#define IMEXRK_KERNELS_BAND_FACTORS_H

#include "kernels/factors.h"
#include "kernels/report.h"

/* Fails with IMEX_SINGULAR if the matrix is singular or its factorisation unstable. */
imex_status imex_factorise_band(const imex_system *system, double gamma, imex_factors *factors,
                                imex_report *report);

/* Finds the limit and the reach again, going round a periodic band for up to `rows` rows. That may
 * succeed where one turn did not. A hasty limit is reached a third sooner, but keeps a uniform
 * field less exactly. The head is not kept. */
void imex_rescan_band(const imex_system *system, int64_t rows, bool is_hasty,
                      imex_factors *factors);

#endif
