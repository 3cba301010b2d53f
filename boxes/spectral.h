/* The parts of a spectral box's step, on registers of modes. Each slope is divided by M. */
#ifndef IMEXRK_BOXES_SPECTRAL_H
#define IMEXRK_BOXES_SPECTRAL_H

#include "boxes/run.h"

imex_status imex_transform_register(imex_box_run *run, imex_value *u,
                                    imex_transform_direction direction);

/* u = (M - gamma A)^-1 M u */
imex_status imex_spectral_solve(imex_box_run *run, double gamma, imex_value *u);

/* out = M^-1 A u, where out may be u. */
imex_status imex_spectral_stiff(imex_box_run *run, imex_value *u, imex_value *out);

/* out = M^-1 g(t, u) */
imex_status imex_spectral_nonstiff(imex_box_run *run, double t, imex_value *u, imex_value *out);

#endif
