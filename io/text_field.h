/* A field as a text table: one column, one row, or columns of x and u. */
#ifndef IMEXRK_IO_TEXT_FIELD_H
#define IMEXRK_IO_TEXT_FIELD_H

#include "io/field_target.h"

#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The stream must be seekable. */
bool text_field_read(FILE *stream, field_target *target, io_error *error);

#ifdef __cplusplus
}
#endif

#endif
