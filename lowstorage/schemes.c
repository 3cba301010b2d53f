#include "lowstorage/schemes.h"

const imex_tableau *imex_builtin_scheme(int index) {
    const imex_tableau *const tables[] = {imex_low_storage_schemes, imex_full_storage_schemes,
                                          imex_esdirk_schemes, imex_sirk_schemes, NULL};
    for (int k = 0; tables[k]; k++)
        for (const imex_tableau *scheme = tables[k]; scheme->name; scheme++)
            if (index-- == 0)
                return scheme;
    return NULL;
}
