/* Warnings: what is doubtful about a run, but fails no call. The first of each kind is kept. */
#ifndef IMEXRK_HOST_LOOP_WARNINGS_H
#define IMEXRK_HOST_LOOP_WARNINGS_H

#include <stdbool.h>

typedef enum {
    IMEX_REPLACED_STIFF_TERM,
    IMEX_REPLACED_EXPLICIT_TERM,
    IMEX_UNEQUAL_WALLS,
    IMEX_ROUND_OFF, /* warnings from here on are cleared by a new run */
    IMEX_MANY_FACTORISATIONS,
    IMEX_NOISY_STAGE,
    IMEX_HELD_AT_ZERO,
    IMEX_MISSED_TOLERANCE,
    IMEX_FOREIGN_WISDOM,
    IMEX_WARNING_KINDS
} imex_warning_kind;

typedef struct {
    int count;
    struct {
        imex_warning_kind kind;
        char text[400];
    } list[IMEX_WARNING_KINDS];
} imex_warnings;

bool imex_has_warned(const imex_warnings *warnings, imex_warning_kind kind);

__attribute__((format(printf, 3, 4))) void
imex_warn(imex_warnings *warnings, imex_warning_kind kind, const char *format, ...);

void imex_drop_warning(imex_warnings *warnings, imex_warning_kind kind);

#endif
