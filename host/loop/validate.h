/* Checks what no single setter can: that the pieces of a system are all there and fit. */
#ifndef IMEXRK_HOST_LOOP_VALIDATE_H
#define IMEXRK_HOST_LOOP_VALIDATE_H

#include "kernels/backend.h"
#include "lowstorage/tableau.h"

imex_status imex_check_system(const imex_system *system, imex_report *report);
imex_status imex_check_placement(const imex_system *system, const imex_placement *placement,
                                 imex_report *report);
imex_status imex_check_coefficients(const imex_system *system, imex_report *report);

/* Error control needs a scheme with embedded weights. */
imex_status imex_check_estimate(const imex_tableau *scheme, imex_report *report);

#endif
