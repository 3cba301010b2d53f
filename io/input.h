/* A file to be read more than once, and by every rank. A pipe can be neither, so the first rank
 * drains it, and each rank keeps a copy in its temporary folder. */
#ifndef IMEXRK_IO_INPUT_H
#define IMEXRK_IO_INPUT_H

#include "io/error.h"
#include "parallel/ranks.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    const char *name;    /* as the user gave it */
    char copy[PATH_MAX]; /* empty if there is none */
} input_file;

/* Collective. */
bool input_open(const imex_ranks *ranks, input_file *file, const char *name, io_error *error);
void input_close(input_file *file);

static inline const char *input_path(const input_file *file) {
    return file->copy[0] ? file->copy : file->name;
}

#ifdef __cplusplus
}
#endif

#endif
