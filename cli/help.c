#include "cli/help.h"

#include "cli/option_table.h"
#include "cli/set_up.h"

#include <stdio.h>

static void print_option(const option *row) {
    enum { HELP_COLUMN = 25 };
    const int width = printf("  --%s %s", row->name, row->value);
    if (width >= HELP_COLUMN)
        putchar('\n');
    printf("%*s%s\n", width >= HELP_COLUMN ? HELP_COLUMN : HELP_COLUMN - width, "", row->help);
}

static void print_options(void) {
    for (const option *row = option_table; row->name; row++)
        if (row->kind == HEADING)
            printf("\n%s:\n", row->name);
        else
            print_option(row);
}

void print_help(void) {
    puts("imexrk marches stiff PDEs with low-storage implicit-explicit Runge-Kutta schemes.\n\n"
         "Usage:\n"
         "  imexrk run PROBLEM [options]\n"
         "  imexrk run --restart FILE | --config FILE [options]\n"
         "  imexrk schemes [--json]\n"
         "  imexrk bench [--n N] [--threads K] [--device cpu|cuda] [--json]\n"
         "  imexrk check [--n N] [--device cpu|cuda]\n"
         "  imexrk --help | --version\n\n"
         "Problems:");
    for (int k = 0; listed_problem(k).name; k++)
        printf("  %-22s %s\n", listed_problem(k).name, listed_problem(k).equation);
    print_options();
    puts("\nDefaults are in brackets. Whole numbers may be written 1e6 or 2^24.\n"
         "Exit status: 0, 1 for a failed run, 2 for a wrong call.\n\n"
         "Examples:\n"
         "  imexrk run ks --n 2^24 --steps 20\n"
         "  imexrk run burgers --space spectral --scheme cb4 --t-end 0.3 --output u.npy\n"
         "  imexrk run ks --rtol 1e-5 --output ks.h5 --output-every 0.5 --checkpoint c.h5\n"
         "  imexrk run --restart c.h5 --t-end 200 && imexrk-plot ks.h5\n"
         "  imexrk run channel --re-tau 180 --init turbulent --output flow.h5 --log flow.csv");
}
