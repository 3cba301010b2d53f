/* The named initial fields. A point's value depends on its position and the seed alone. */
#ifndef IMEXRK_PROBLEMS_FIELDS_H
#define IMEXRK_PROBLEMS_FIELDS_H

#include "problems/model.h"

/* Fills u with this rank's points of the field "random" or "sine"; false for any other name. */
bool model_named_field(const model *m, const char *name, uint64_t seed, double *u);

#endif
