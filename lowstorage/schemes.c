#include "lowstorage/schemes.h"

#include <ctype.h>
#include <string.h>

const imex_tableau *imex_builtin_scheme(int index) {
    const imex_tableau *const tables[] = {imex_low_storage_schemes, imex_full_storage_schemes,
                                          imex_esdirk_schemes, imex_sirk_schemes, NULL};
    for (int k = 0; tables[k]; k++)
        for (const imex_tableau *scheme = tables[k]; scheme->name; scheme++)
            if (index-- == 0)
                return scheme;
    return NULL;
}

/* Case and spaces do not count. What follows ", method" in a title may be left out. */
static bool is_title(const char *text, const char *title) {
    for (;; text++, title++) {
        text += strspn(text, " ");
        title += strspn(title, " ");
        if (*text == '\0')
            return *title == '\0' || strncmp(title, ", method", strlen(", method")) == 0;
        if (tolower((unsigned char)*text) != tolower((unsigned char)*title))
            return false;
    }
}

const imex_tableau *imex_scheme_titled(const char *text) {
    int index = 0;
    while (imex_builtin_scheme(index) && !is_title(text, imex_builtin_scheme(index)->title))
        index++;
    return imex_builtin_scheme(index);
}
