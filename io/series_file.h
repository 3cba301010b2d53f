/* What is known of a series: its contents, and how far it has got. */
#ifndef IMEXRK_IO_SERIES_FILE_H
#define IMEXRK_IO_SERIES_FILE_H

#include "io/lineage.h"
#include "io/source.h"

enum { SERIES_MOST_SNAPSHOTS = 1 << 17, SERIES_FACTS = 12, SERIES_TABLES = 20, TABLE_AXES = 2 };

/* An attribute: its text, or if that is NULL its number. */
typedef struct {
    const char *name, *text;
    double number;
    bool may_change; /* a restart may give it another value */
} series_fact;

/* A small array that each snapshot overwrites. Its axes are numbered as the field's, and then on
 * through the series' own. */
typedef struct {
    const char *name;
    const double *values;
    int rank, axes[TABLE_AXES];
} series_table;

/* What the first rank knows of the file's header. See series_header.c. */
typedef struct {
    int64_t shown; /* the snapshots that it counts */
    int slot;
    double next_turn; /* when it may change again, in seconds */
    bool has_been_read_back;
} series_header;

/* How far a series goes. */
typedef struct {
    int64_t count, held; /* snapshots of this run so far, and snapshots in the file */
    double first_time, last_time;
    uint64_t checksum;  /* covers this run's latest snapshot */
    bool has_one_slot;  /* the file has room for one header only, as in release 1.0 */
    bool has_additions; /* another tool added objects, which a new header would drop */
} series_extent;

/* Set the members above `is_open`. Each list ends at its first NULL name. */
typedef struct {
    const imex_ranks *ranks;
    const char *path, *run;
    field_source field;
    series_fact facts[SERIES_FACTS + 1];
    series_table tables[SERIES_TABLES + 1];
    field_grid table_axes[TABLE_AXES + 1];

    bool is_open, has_changed, is_new_file;
    int descriptor;
    series_extent extent;
    series_header header;
    continuation past;
} series;

#endif
