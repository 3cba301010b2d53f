/* The solution within the last step. */
#ifndef IMEXRK_HOST_DENSE_H
#define IMEXRK_HOST_DENSE_H

#include "host/integrator.h"

/* Before the user has the state back: lets imex_interpolate tell whether it was edited. */
imex_status imex_note_state(imex_integrator *rk);

#endif
