#include "cli/schemes.h"

#include "cli/messages.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const struct {
    imex_property property;
    const char *heading, *key;
} columns[] = {
    {IMEX_ORDER, "order", "order"},
    {IMEX_STAGES, "stages", "stages"},
    {IMEX_FEWEST_REGISTERS, "registers", "registers"},
    {IMEX_EMBEDDED_ORDER, "estimate", "embedded_order"},
    {IMEX_REAL_LIMIT, "real limit", "real_limit"},
    {IMEX_IMAGINARY_LIMIT, "imaginary", "imaginary_limit"},
    {IMEX_STIFF_DAMPING, "R(-inf)", "stiff_damping"},
    {IMEX_STIFF_LIMIT, "stiff limit", "stiff_limit"},
    {IMEX_A_STABLE, "A-stable", "a_stable"},
    {IMEX_ERROR_NORM, "error norm", "error_norm"},
};
enum { COLUMNS = sizeof columns / sizeof *columns };

static void print_table(imex_integrator *rk) {
    printf("%-11s", "scheme");
    for (int c = 0; c < COLUMNS; c++)
        printf("  %s", columns[c].heading);
    printf("  in its paper");
    for (int k = 0; imex_scheme_name(k); k++) {
        imex_set_scheme(rk, imex_scheme_name(k));
        printf("\n%-11s", imex_scheme_name(k));
        for (int c = 0; c < COLUMNS; c++) {
            const double value = imex_scheme_property(rk, columns[c].property);
            const int width = (int)strlen(columns[c].heading);
            if (isnan(value))
                printf("  %*s", width, "-");
            else
                printf("  %*.4g", width, value);
        }
        printf("  %s", imex_scheme_title(k));
    }
    puts("\n\nregisters   grid-sized arrays; one more if spectral, two more with a tolerance;\n"
         "            Newton stages on the whole grid, and the sirk schemes, take up to four more\n"
         "estimate    order of the embedded method; 0 means no error control\n"
         "real limit, imaginary\n"
         "            how far along each axis the explicit part is stable\n"
         "R(-inf)     what a step leaves of the stiffest modes\n"
         "stiff limit how far along the negative real axis the implicit part is stable\n"
         "error norm  size of the leading error terms\n\n"
         "--scheme takes either name, in any letter case.\n");
    printf("Controllers:");
    for (int k = 0; imex_controller_name(k); k++)
        printf(" %s", imex_controller_name(k));
    putchar('\n');
}

static void print_json(imex_integrator *rk) {
    printf("{\"schemes\": [");
    for (int k = 0; imex_scheme_name(k); k++) {
        imex_set_scheme(rk, imex_scheme_name(k));
        printf("%s\n  {\"name\": \"%s\"", k ? "," : "", imex_scheme_name(k));
        printf(", \"title\": \"%s\"", imex_scheme_title(k));
        for (int c = 0; c < COLUMNS; c++) {
            const double value = imex_scheme_property(rk, columns[c].property);
            printf(", \"%s\": ", columns[c].key);
            if (isfinite(value))
                printf("%.10g", value);
            else
                printf("null");
        }
        putchar('}');
    }
    puts("\n]}");
}

int command_schemes(int count, char **arguments) {
    for (int k = 0; k < count; k++)
        if (strcmp(arguments[k], "--json") != 0)
            return complain(EXIT_WRONG_CALL, "unknown option '%s'; 'schemes' takes only --json",
                            arguments[k]);
    imex_integrator *rk = imex_create();
    if (!rk)
        return complain(EXIT_FAILED_RUN, "%s", imex_message(rk));
    if (count > 0)
        print_json(rk);
    else
        print_table(rk);
    imex_destroy(rk);
    return 0;
}
