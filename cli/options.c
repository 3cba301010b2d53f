#include "cli/options.h"

#include "cli/messages.h"
#include "cli/option_table.h"

#include <errno.h>
#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const option *find_option(const char *name, size_t length) {
    for (const option *row = option_table; row->name; row++)
        if (row->kind != HEADING && strlen(row->name) == length &&
            !strncmp(row->name, name, length))
            return row;
    return NULL;
}

static bool is_choice(const char *choices, const char *text,
                      int (*compare)(const char *, const char *, size_t)) {
    for (size_t length; *choices; choices += length + (choices[length] == '|')) {
        length = strcspn(choices, "|");
        if (strlen(text) == length && compare(choices, text, length) == 0)
            return true;
    }
    return false;
}

static bool read_real(const char *text, double *value) {
    char *end;
    *value = strtod(text, &end);
    return end != text && *end == '\0' && isfinite(*value);
}

/* An integer may be written as 1e6 or 2^24 too. */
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

static void *member_of(const option *row, options *given) {
    return (char *)given + row->offset;
}

static int store(const char *where, const option *row, const char *text, options *given) {
    void *member = member_of(row, given);
    if (row->kind == INTEGER) {
        int64_t *value = member;
        if (!read_integer(text, value) || *value < row->least || *value > row->most)
            return complain(EXIT_WRONG_CALL,
                            "%s%s is '%s'; it must be a whole number from %lld to %lld", where,
                            row->name, text, (long long)row->least, (long long)row->most);
    } else if (row->kind == POSITIVE || row->kind == NON_NEGATIVE) {
        double *value = member;
        if (!read_real(text, value) || *value < 0 || (*value == 0 && row->kind == POSITIVE))
            return complain(EXIT_WRONG_CALL, "%s%s is '%s'; it must be a finite, %s number", where,
                            row->name, text, row->kind == POSITIVE ? "positive" : "non-negative");
    } else if (row->kind == FLAG) {
        *(bool *)member = is_choice("true|yes|on|1", text, strncasecmp);
        if (!*(bool *)member && !is_choice("false|no|off|0", text, strncasecmp))
            return complain(EXIT_WRONG_CALL, "%s%s is '%s'; it must be true or false", where,
                            row->name, text);
    } else if (row->kind == CHOICE && !is_choice(row->value, text, strncmp)) {
        return complain(EXIT_WRONG_CALL, "%s%s is '%s'; it must be one of %s", where, row->name,
                        text, row->value);
    } else if (*text == '\0' || strlen(text) >= PATH_MAX) {
        return complain(EXIT_WRONG_CALL, "%s%s is empty or too long; it needs a %s", where,
                        row->name, row->value);
    } else {
        *(const char **)member = text;
    }
    return 0;
}

options no_options(void) {
    options none = {0};
    for (const option *row = option_table; row->name; row++)
        if (row->kind == INTEGER)
            *(int64_t *)member_of(row, &none) = UNSET;
        else if (row->kind == POSITIVE || row->kind == NON_NEGATIVE)
            *(double *)member_of(row, &none) = UNSET;
    return none;
}

static size_t size_of(const option *row) {
    switch (row->kind) {
    case HEADING:
        return 0;
    case FLAG:
        return sizeof(bool);
    case TEXT:
    case CHOICE:
        return sizeof(const char *);
    default:
        return sizeof(double);
    }
}

static bool is_given(const option *row, options given) {
    options none = no_options();
    return memcmp(member_of(row, &given), member_of(row, &none), size_of(row)) != 0;
}

static void format(const option *row, options given, char text[CHECKPOINT_VALUE_BYTES]) {
    const void *member = member_of(row, &given);
    if (row->kind == INTEGER)
        snprintf(text, CHECKPOINT_VALUE_BYTES, "%lld", (long long)*(const int64_t *)member);
    else if (row->kind == POSITIVE || row->kind == NON_NEGATIVE)
        snprintf(text, CHECKPOINT_VALUE_BYTES, "%.17g", *(const double *)member);
    else
        snprintf(text, CHECKPOINT_VALUE_BYTES, "%s",
                 row->kind == FLAG ? "true" : *(const char *const *)member);
}

int set_option(const char *where, const char *name, const char *text, options *given) {
    const option *row = find_option(name, strlen(name));
    if (!row)
        return complain(EXIT_WRONG_CALL,
                        "%sunknown key '%s'; the keys are the options in 'imexrk --help'", where,
                        name);
    if (is_given(row, *given))
        return complain(EXIT_WRONG_CALL, "%s%s is given twice", where, name);
    return store(where, row, text, given);
}

int check_only_options(const options *given, const char *command, const char *allowed) {
    for (const option *row = option_table; row->name; row++)
        if (is_given(row, *given) && !is_choice(allowed, row->name, strncmp))
            return complain(EXIT_WRONG_CALL, "'%s' takes no %s; its options are %s", command,
                            row->name, allowed);
    return 0;
}

int check_options_apply(const options *given) {
    for (const option *row = option_table; row->name; row++)
        if (row->only_for && is_given(row, *given) &&
            !is_choice(row->only_for, given->problem, strncmp))
            return complain(EXIT_WRONG_CALL, "--%s does not apply to %s; it is for %s", row->name,
                            given->problem, row->only_for);
    return 0;
}

int check_same_problem(const options *given, const options *saved) {
    for (const option *row = option_table; row->name; row++) {
        char ours[CHECKPOINT_VALUE_BYTES], theirs[CHECKPOINT_VALUE_BYTES];
        const bool must_match =
            row->lasts == MUST_MATCH || (row->lasts == MUST_MATCH_OR_REFINE && !given->refine);
        if (!must_match || !is_given(row, *given) || !is_given(row, *saved))
            continue;
        format(row, *given, ours);
        format(row, *saved, theirs);
        if (strcmp(ours, theirs) != 0)
            return complain(
                EXIT_WRONG_CALL,
                "the checkpoint '%s' is of another problem or grid: its %s is %s, not %s%s",
                given->restart, row->name, theirs, ours,
                row->lasts == MUST_MATCH ? "" : "; --refine moves it to a finer grid");
    }
    return 0;
}

void inherit_options(options *given, const options *source) {
    for (const option *row = option_table; row->name; row++)
        if (!is_given(row, *given))
            memcpy(member_of(row, given), (const char *)source + row->offset, size_of(row));
}

void list_lasting_options(const options *given, checkpoint *saved) {
    saved->option_count = 0;
    for (const option *row = option_table; row->name; row++)
        if (row->lasts != THIS_CALL_ONLY && is_given(row, *given)) {
            snprintf(saved->options[saved->option_count].name, CHECKPOINT_NAME_BYTES, "%s",
                     row->name);
            format(row, *given, saved->options[saved->option_count++].value);
        }
}

static bool is_option(const char *argument) {
    return strncmp(argument, "--", 2) == 0;
}

int parse_options(int count, char **arguments, options *given) {
    *given = no_options();
    if (count > 0 && arguments[0][0] != '-')
        given->problem = arguments[0];
    for (int k = given->problem ? 1 : 0; k < count; k++) {
        const char *argument = arguments[k], *equals = strchr(argument, '=');
        const option *row =
            is_option(argument) ? find_option(argument + 2, strcspn(argument + 2, "=")) : NULL;
        if (!row)
            return complain(EXIT_WRONG_CALL, "unknown option '%s'; see 'imexrk --help'", argument);
        if (row->kind == FLAG && equals)
            return complain(EXIT_WRONG_CALL, "--%s takes no value", row->name);
        if (row->kind == TEXT && strstr(row->value, ",...") && is_given(row, *given))
            return complain(EXIT_WRONG_CALL, "--%s is given twice; give one list, %s", row->name,
                            row->value);
        if (row->kind == FLAG)
            *(bool *)member_of(row, given) = true;
        else if (equals)
            CHECK(store("--", row, equals + 1, given));
        else if (k + 1 < count && !is_option(arguments[k + 1]))
            CHECK(store("--", row, arguments[++k], given));
        else
            return complain(EXIT_WRONG_CALL, "--%s needs a value: %s", row->name, row->value);
    }
    return 0;
}
