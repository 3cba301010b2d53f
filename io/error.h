/* Why a file could not be read or written. */
#ifndef IMEXRK_IO_ERROR_H
#define IMEXRK_IO_ERROR_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    char message[1024];
} io_error;

/* Writes the message and returns false. */
__attribute__((format(printf, 2, 3))) bool io_fail(io_error *error, const char *format, ...);

#ifdef __cplusplus
}
#endif

#endif
