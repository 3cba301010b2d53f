/* Formats that people keep fields in and that we do not read. */
#ifndef IMEXRK_IO_FOREIGN_H
#define IMEXRK_IO_FOREIGN_H

#include "io/error.h"

#include <stdio.h>

/* Each fails with the format's name and a way to convert it, if it knows the file for one of these.
 * The stream is left at its start. */
bool is_not_foreign(FILE *stream, io_error *error);
bool is_not_foreign_folder(const char *path, io_error *error);

#endif
