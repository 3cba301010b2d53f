#include "kernels/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

imex_status imex_fail(imex_report *report, imex_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(report->message, sizeof report->message, format, arguments);
    va_end(arguments);
    return status;
}

void imex_append(imex_report *report, const char *format, ...) {
    const size_t used = strlen(report->message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(report->message + used, sizeof report->message - used, format, arguments);
    va_end(arguments);
}

imex_status imex_callback_status(imex_report *report, int returned, const char *name, double t) {
    if (returned == 0)
        return IMEX_OK;
    if (returned == IMEX_RETRY)
        return imex_fail(report, IMEX_RETRY,
                         "the %s callback asked for a shorter step at t = %.15g", name, t);
    return imex_fail(report, IMEX_CALLBACK_FAILED, "the %s callback returned %d at t = %.15g", name,
                     returned, t);
}

imex_status imex_look_up(imex_report *report, const char *kind, const char *name,
                         const char *(*name_at)(int index), int *index) {
    for (*index = 0; name_at(*index); ++*index)
        if (strcasecmp(name, name_at(*index)) == 0)
            return IMEX_OK;
    imex_fail(report, IMEX_BAD_ARGUMENT, "unknown %s '%.40s'; the %ss are", kind, name, kind);
    for (int k = 0; name_at(k); k++)
        imex_append(report, "%s %s", k ? "," : "", name_at(k));
    return IMEX_BAD_ARGUMENT;
}

imex_status imex_check_version(imex_report *report, const char *library, const char *version) {
    if (strcmp(version, IMEX_VERSION) == 0)
        return IMEX_OK;
    return imex_fail(report, IMEX_BAD_ARGUMENT,
                     "%s has version %.20s, and libimexrk %s; install them together", library,
                     version, IMEX_VERSION);
}
