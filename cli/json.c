/* Members of a JSON object. All strings are our own words, so none needs escapes. */
#include "cli/json.h"

#include <stdio.h>
#include <stdlib.h>

void put_text(const char *key, const char *value) {
    printf(", \"%s\": \"%s\"", key, value);
}

void put_integer(const char *key, long long value) {
    printf(", \"%s\": %lld", key, value);
}

/* Prints the fewest digits that read back as the same number. */
void put_real(const char *key, double value) {
    char text[32];
    int digits = 15;
    do
        snprintf(text, sizeof text, "%.*g", digits++, value);
    while (digits <= 17 && strtod(text, NULL) != value);
    printf(", \"%s\": %s", key, text);
}

void put_warnings(const imex_integrator *rk) {
    printf(", \"warnings\": [");
    for (int k = 0; imex_warning(rk, k); k++)
        printf("%s\"%s\"", k ? ", " : "", imex_warning(rk, k));
    putchar(']');
}
