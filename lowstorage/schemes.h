/* The built-in schemes. */
#ifndef IMEXRK_LOWSTORAGE_SCHEMES_H
#define IMEXRK_LOWSTORAGE_SCHEMES_H

#include "lowstorage/tableau.h"

/* Each table ends with a NULL name. */
extern const imex_tableau imex_low_storage_schemes[], imex_full_storage_schemes[],
    imex_esdirk_schemes[], imex_sirk_schemes[];

/* Built-in scheme 0, 1, ..., then NULL. */
const imex_tableau *imex_builtin_scheme(int index);

/* The first that its paper calls so, or NULL. */
const imex_tableau *imex_scheme_titled(const char *text);

#endif
