/* All that a run needs to go on. See docs/formats.md. */
#ifndef IMEXRK_IO_CHECKPOINT_H
#define IMEXRK_IO_CHECKPOINT_H

#include "io/error.h"

#include <imexrk/imexrk.h>

enum { CHECKPOINT_OPTIONS = 48, CHECKPOINT_NAME_BYTES = 32, CHECKPOINT_VALUE_BYTES = 4100 };

typedef struct {
    int option_count;
    struct {
        char name[CHECKPOINT_NAME_BYTES], value[CHECKPOINT_VALUE_BYTES];
    } options[CHECKPOINT_OPTIONS];
    int progress_count;
    double progress[IMEX_PROGRESS_ROOM];
} checkpoint;

/* Replaces the file only once the new one is whole and on disk. */
bool checkpoint_write(const char *path, const checkpoint *saved, const double *state,
                      int64_t values, io_error *error);

bool checkpoint_read(const char *path, checkpoint *saved, io_error *error);
bool checkpoint_read_state(const char *path, double *state, int64_t values, io_error *error);

#endif
