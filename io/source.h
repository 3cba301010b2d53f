/* A field to be written. A large one is made a slice at a time, so that it is never held whole. */
#ifndef IMEXRK_IO_SOURCE_H
#define IMEXRK_IO_SOURCE_H

#include "io/field_target.h"
#include "io/together.h"

enum { SOURCE_AXES = 4 };

typedef struct {
    int rank;
    field_grid axes[SOURCE_AXES]; /* slowest first */
    const char *components;       /* their names between commas, if the last axis counts them */

    int sliced_axis; /* the axis that the ranks divide; 0 unless there is a `slice`
                      */
    imex_range own;
    const double *values; /* this rank's; or if NULL, its slices, which are asked for in order */
    const double *(*slice)(const void *user, int64_t index); /* NULL if it fails */
    const void *user;
} field_source;

int64_t source_values(const field_source *field);

/* This rank's part of the field, as doubles, and that part's checksum if it is wanted. Sets errno
 * if it fails. */
bool source_write_at(int descriptor, const field_source *field, int64_t offset, uint64_t *checksum);

typedef struct {
    double distance; /* the largest difference over the largest value; 0 if all bits are the same */
    uint64_t checksum; /* covers the field, not the file */
} field_comparison;

/* Collective. With the doubles at this place in a file. Fails if some rank could not read them. */
bool source_compare_at(const imex_ranks *ranks, int descriptor, const field_source *field,
                       int64_t offset, field_comparison *found);

/* Collective. As .npy or .csv, by the name. Replaces the file only once the new one is whole. */
bool source_write(const imex_ranks *ranks, const char *path, const field_source *field,
                  earlier_file *earlier, io_error *error);

#endif
