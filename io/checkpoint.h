/* All that a run needs to go on. See docs/formats.md. */
#ifndef IMEXRK_IO_CHECKPOINT_H
#define IMEXRK_IO_CHECKPOINT_H

#include "io/lineage.h"
#include "parallel/ranks.h"

#include <imexrk/box.h>

enum {
    CHECKPOINT_ARRAYS = 2,
    CHECKPOINT_OPTIONS = 72,
    CHECKPOINT_NAME_BYTES = 32,
    CHECKPOINT_VALUE_BYTES = 4100
};

typedef struct {
    int option_count;
    struct {
        char name[CHECKPOINT_NAME_BYTES], value[CHECKPOINT_VALUE_BYTES];
    } options[CHECKPOINT_OPTIONS];
    int progress_count;
    double progress[IMEX_PROGRESS_ROOM];
    lineage ties;
    char wisdom[IMEX_WISDOM_ROOM];
} checkpoint;

typedef struct {
    const char *name;
    double *values; /* this rank's */
    imex_range own;
    int64_t total;
} checkpoint_array;

/* Collective. The list of arrays ends with a NULL name, and between them the ranks hold each value
 * once. Replaces the file only once the new one is on disk. */
bool checkpoint_write(const imex_ranks *ranks, const char *path, const checkpoint *saved,
                      const checkpoint_array *arrays, earlier_file *earlier, io_error *error);

bool checkpoint_read(const char *path, checkpoint *saved, io_error *error);

/* Collective. A rank may read any part. */
bool checkpoint_read_array(const imex_ranks *ranks, const char *path, const checkpoint_array *array,
                           io_error *error);

#endif
