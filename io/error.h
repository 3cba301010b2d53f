/* Why a file could not be read or written. */
#ifndef IMEXRK_IO_ERROR_H
#define IMEXRK_IO_ERROR_H

#include <limits.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    char message[2 * PATH_MAX];
} io_error;

/* Writes the message and returns false. */
__attribute__((format(printf, 2, 3))) bool io_fail(io_error *error, const char *format, ...);

/* These set a message with the reason that goes with this errno, and return false. */
bool cannot_read(io_error *error, const char *path, int cause);
bool cannot_write(io_error *error, const char *path, int cause);

#ifdef __cplusplus
}
#endif

#endif
