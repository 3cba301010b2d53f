/* A field in a file, whatever its format. */
#ifndef IMEXRK_IO_FIELD_H
#define IMEXRK_IO_FIELD_H

#include "io/error.h"

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

bool field_length(const char *path, int64_t *count, io_error *error);

/* Fails unless the file holds exactly `count` finite values. */
bool field_read(const char *path, double *u, int64_t count, io_error *error);

/* Whether the name has a known format and can be written. */
bool field_can_write(const char *path, io_error *error);

/* Replaces the file only once the new one is whole. */
bool field_write(const char *path, const double *u, int64_t count, io_error *error);

#ifdef __cplusplus
}
#endif

#endif
