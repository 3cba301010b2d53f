#include "kernels/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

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
    return imex_fail(report, IMEX_CALLBACK_FAILED, "the %s callback returned %d at t = %.15g", name,
                     returned, t);
}
