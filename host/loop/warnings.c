#include "host/loop/warnings.h"

#include <stdarg.h>
#include <stdio.h>

bool imex_has_warned(const imex_warnings *warnings, imex_warning_kind kind) {
    for (int k = 0; k < warnings->count; k++)
        if (warnings->list[k].kind == kind)
            return true;
    return false;
}

void imex_warn(imex_warnings *warnings, imex_warning_kind kind, const char *format, ...) {
    if (imex_has_warned(warnings, kind))
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warnings->list[warnings->count].text, sizeof warnings->list->text, format, arguments);
    va_end(arguments);
    warnings->list[warnings->count++].kind = kind;
}

void imex_drop_warning(imex_warnings *warnings, imex_warning_kind kind) {
    int kept = 0;
    for (int k = 0; k < warnings->count; k++)
        if (warnings->list[k].kind != kind)
            warnings->list[kept++] = warnings->list[k];
    warnings->count = kept;
}
