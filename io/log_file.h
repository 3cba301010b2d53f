/* What is known of a log: its columns, and how far it has got. */
#ifndef IMEXRK_IO_LOG_FILE_H
#define IMEXRK_IO_LOG_FILE_H

#include "io/lineage.h"
#include "parallel/ranks.h"

#include <stdio.h>

enum { LOG_COLUMNS = 64 };

/* Set the members above `is_open`. */
typedef struct {
    const imex_ranks *ranks;
    const char *path, *header; /* the header ends in a newline */
    int first_state_column;    /* this column and later ones depend on the state alone */

    FILE *stream; /* if the path leads to standard output or error, which is only added to */
    bool is_open;
    int descriptor;
    int64_t bytes, held; /* bytes of this run's rows so far, and bytes in the file */
    uint64_t checksum;   /* covers this run's bytes */
    double last_time;    /* -INFINITY before the first row */
    continuation past;
} csv_log;

#endif
