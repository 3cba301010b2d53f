#include "io/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool io_fail(io_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return false;
}

bool cannot_read(io_error *error, const char *path, int cause) {
    return io_fail(error, "cannot read '%s': %s", path, strerror(cause));
}

bool cannot_write(io_error *error, const char *path, int cause) {
    return io_fail(error, "cannot write '%s': %s", path, strerror(cause));
}
