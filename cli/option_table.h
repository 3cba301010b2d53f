/* The table of options, for the files that work through it. */
#ifndef IMEXRK_CLI_OPTION_TABLE_H
#define IMEXRK_CLI_OPTION_TABLE_H

#include "cli/options.h"

#include <stddef.h>

typedef enum { HEADING, FLAG, TEXT, CHOICE, INTEGER, POSITIVE, NON_NEGATIVE } option_kind;

/* What a restart does with an option. */
typedef enum { INHERITED, MUST_MATCH, MUST_MATCH_OR_REFINE, THIS_CALL_ONLY } lifetime;

typedef struct { /* NOLINT(clang-analyzer-optin.performance.Padding): in the order of reading */
    option_kind kind;
    const char *name;
    size_t offset;
    const char *value; /* its name in the help, or the choices between bars */
    const char *help;
    int64_t least, most;
    lifetime lasts;
    const char *only_for; /* problems between bars, or NULL for all */
} option;

/* Ends with a NULL name. */
extern const option option_table[];

#endif
