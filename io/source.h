/* A field to be written. A large one is made a slice at a time, so that it is never held whole. */
#ifndef IMEXRK_IO_SOURCE_H
#define IMEXRK_IO_SOURCE_H

#include "io/field.h"

enum { SOURCE_AXES = 4 };

typedef struct {
    int rank;
    field_grid axes[SOURCE_AXES]; /* slowest first */
    const char *components;       /* their names between commas, if the last axis counts them */

    const double *values; /* or if NULL, the slices across one axis, which are asked for in order */
    int sliced_axis;
    const double *(*slice)(const void *user, int64_t index); /* NULL if it fails */
    const void *user;
} field_source;

int64_t source_values(const field_source *field);

/* Each sets errno if it fails. */
bool write_at(int descriptor, const void *data, int64_t bytes, int64_t offset);
bool source_write_at(int descriptor, const field_source *field, int64_t offset);

/* As .npy or .csv, by the name. Replaces the file only once the new one is whole. */
bool source_write(const char *path, const field_source *field, io_error *error);

#endif
