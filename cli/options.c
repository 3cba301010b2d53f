#include "cli/cli.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef enum { HEADING, FLAG, TEXT, CHOICE, INTEGER, POSITIVE, NON_NEGATIVE } option_kind;

typedef struct {
    option_kind kind;
    const char *name;
    size_t offset;
    const char *value; /* its name in the help, or the choices between bars */
    const char *help;
    int64_t least, most;
} option;

#define AT(member) offsetof(options, member)

static const option table[] = {
    {.name = "Grid and equation"},
    {CHOICE, "space", AT(space), "fd|spectral", "differences between walls, or periodic [fd]"},
    {INTEGER, "n", AT(n), "N", "grid points [the length of --init, else 1024]", 1,
     IMEX_MAX_VALUES - 2},
    {POSITIVE, "length", AT(length), "L", "domain length [ks: dx = 0.25; burgers: max(1, N/1024)]"},
    {NON_NEGATIVE, "nu", AT(nu), "NU", "viscosity, for burgers [0.01]"},
    {TEXT, "init", AT(init), "FIELD", "random, sine or a .npy file [ks: random; burgers: sine]"},
    {INTEGER, "seed", AT(seed), "S", "seed of the random field [1]", 0, INT64_MAX},

    {.name = "Time"},
    {TEXT, "scheme", AT(scheme), "NAME", "see 'imexrk schemes' [cb3c]"},
    {INTEGER, "registers", AT(registers), "R", "grid-sized arrays [the fewest possible]", 1, 99},
    {POSITIVE, "dt", AT(dt), "H", "step [ks: 0.02; burgers: dx/2]; with a tolerance, the first"},
    {INTEGER, "steps", AT(steps), "K", "stop after K steps", 0, INT64_MAX},
    {NON_NEGATIVE, "t-end", AT(t_end), "T",
     "stop exactly at T [without --steps, ks: 100; burgers: 0.5]"},

    {.name = "Adaptive steps"},
    {NON_NEGATIVE, "rtol", AT(rtol), "R", "relative tolerance; turns error control on [--atol]"},
    {NON_NEGATIVE, "atol", AT(atol), "A", "absolute tolerance; turns error control on [--rtol]"},
    {CHOICE, "norm", AT(norm), "rms|max", "of the error [rms]"},
    {TEXT, "controller", AT(controller), "NAME", "see 'imexrk schemes' [PID2001]"},
    {FLAG, "no-reject", AT(no_reject), "", "save a register: report a bad step, not repeat it"},
    {POSITIVE, "cfl", AT(cfl), "C", "keep dt at most C dx / max|u|, with any scheme"},
    {NON_NEGATIVE, "dt-min", AT(dt_min), "H", "fail rather than step shorter [0]"},
    {POSITIVE, "dt-max", AT(dt_max), "H", "longest step [with --cfl alone, 10 default steps]"},
    {INTEGER, "max-steps", AT(max_steps), "K", "fail after K attempted steps [no cap]", 1,
     INT64_MAX},

    {.name = "Where it runs"},
    {INTEGER, "threads", AT(threads), "K", "most threads [OMP_NUM_THREADS, else all]", 1,
     IMEX_MAX_THREADS},
    {TEXT, "isa", AT(isa), "NAME", "instruction set: avx512, avx2 or portable [the best]"},
    {CHOICE, "device", AT(device), "cpu|cuda", "the processor, or an NVIDIA GPU [cpu]"},
    {CHOICE, "solver", AT(solver), "auto|fused|cusparse", "banded solver on a GPU [auto]"},
    {FLAG, "no-fuse", AT(no_fuse), "", "on a GPU, make the updates apart, through cuBLAS"},

    {.name = "Results"},
    {TEXT, "output", AT(output), "FILE", "write the final field to a .npy file"},
    {FLAG, "json", AT(json), "", "print the summary as one JSON object"},
};
static const option *const table_end = table + sizeof table / sizeof *table;

static void print_option(const option *row) {
    enum { HELP_COLUMN = 25 };
    const int width = printf("  --%s %s", row->name, row->value);
    if (width >= HELP_COLUMN)
        putchar('\n');
    printf("%*s%s\n", width >= HELP_COLUMN ? HELP_COLUMN : HELP_COLUMN - width, "", row->help);
}

void print_options(void) {
    for (const option *row = table; row < table_end; row++)
        if (row->kind == HEADING)
            printf("\n%s:\n", row->name);
        else
            print_option(row);
}

static const option *find_option(const char *name, size_t length) {
    for (const option *row = table; row < table_end; row++)
        if (row->kind != HEADING && strlen(row->name) == length &&
            !strncmp(row->name, name, length))
            return row;
    return NULL;
}

static bool is_choice(const char *choices, const char *text) {
    for (size_t length; *choices; choices += length + (choices[length] == '|')) {
        length = strcspn(choices, "|");
        if (strlen(text) == length && strncmp(choices, text, length) == 0)
            return true;
    }
    return false;
}

static bool read_real(const char *text, double *value) {
    char *end;
    *value = strtod(text, &end);
    return end != text && *end == '\0' && isfinite(*value);
}

/* Also takes 1e6 and 2^24. */
static bool read_integer(const char *text, int64_t *value) {
    char *end;
    errno = 0;
    *value = strtoll(text, &end, 10);
    if (end == text || errno != 0)
        return false;
    if (*end == '\0')
        return true;
    double real;
    const bool is_power = *end == '^' && *value > 0;
    if (!read_real(is_power ? end + 1 : text, &real))
        return false;
    real = is_power ? pow((double)*value, real) : real;
    if (real != floor(real) || fabs(real) > 0x1p53)
        return false;
    *value = (int64_t)real;
    return true;
}

static int store(const option *row, const char *text, options *given) {
    void *member = (char *)given + row->offset;
    if (row->kind == INTEGER) {
        int64_t *value = member;
        if (!read_integer(text, value) || *value < row->least || *value > row->most)
            return complain(EXIT_WRONG_CALL,
                            "--%s is '%s'; it must be a whole number from %lld to %lld", row->name,
                            text, (long long)row->least, (long long)row->most);
    } else if (row->kind == POSITIVE || row->kind == NON_NEGATIVE) {
        double *value = member;
        if (!read_real(text, value) || *value < 0 || (*value == 0 && row->kind == POSITIVE))
            return complain(EXIT_WRONG_CALL, "--%s is '%s'; it must be a finite, %s number",
                            row->name, text, row->kind == POSITIVE ? "positive" : "non-negative");
    } else if (row->kind == CHOICE && !is_choice(row->value, text)) {
        return complain(EXIT_WRONG_CALL, "--%s is '%s'; it must be one of %s", row->name, text,
                        row->value);
    } else if (*text == '\0') {
        return complain(EXIT_WRONG_CALL, "--%s is empty; it needs a %s", row->name, row->value);
    } else {
        *(const char **)member = text;
    }
    return 0;
}

static void unset_all(options *given) {
    *given = (options){0};
    for (const option *row = table; row < table_end; row++) {
        void *member = (char *)given + row->offset;
        if (row->kind == INTEGER)
            *(int64_t *)member = UNSET;
        else if (row->kind == POSITIVE || row->kind == NON_NEGATIVE)
            *(double *)member = UNSET;
    }
}

static bool is_option(const char *argument) {
    return strncmp(argument, "--", 2) == 0;
}

int parse_options(int count, char **arguments, options *given) {
    unset_all(given);
    for (int k = 0; k < count; k++) {
        const char *argument = arguments[k], *equals = strchr(argument, '=');
        const option *row =
            is_option(argument) ? find_option(argument + 2, strcspn(argument + 2, "=")) : NULL;
        if (!row)
            return complain(EXIT_WRONG_CALL, "unknown option '%s'; see 'imexrk --help'", argument);
        if (row->kind == FLAG && equals)
            return complain(EXIT_WRONG_CALL, "--%s takes no value", row->name);
        if (row->kind == FLAG)
            *(bool *)((char *)given + row->offset) = true;
        else if (equals)
            CHECK(store(row, equals + 1, given));
        else if (k + 1 < count && !is_option(arguments[k + 1]))
            CHECK(store(row, arguments[++k], given));
        else
            return complain(EXIT_WRONG_CALL, "--%s needs a value: %s", row->name, row->value);
    }
    return 0;
}
