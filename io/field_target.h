/* Where the values of a field go as they are read. */
#ifndef IMEXRK_IO_FIELD_TARGET_H
#define IMEXRK_IO_FIELD_TARGET_H

#include "io/error.h"

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Point i lies at positions[i], or if that is NULL at origin + (i + offset) spacing. */
typedef struct {
    int64_t count, offset;
    double spacing;
    const char *name;
    const double *positions;
    double origin;
} field_grid;

static inline double field_position(const field_grid *grid, int64_t index) {
    return grid->positions ? grid->positions[index]
                           : grid->origin + (double)(index + grid->offset) * grid->spacing;
}

/* For the readers of each format, whose messages do not name the file. With no u, a reader stops
 * once it has told field_expect the length. */
typedef struct {
    const field_grid *grid;
    double *u;
    int64_t before, after; /* values that are other ranks', which a reader may skip */
    int64_t length, count; /* values in the file, and values passed so far */
    bool is_x;             /* the values are the grid's positions: checked, and not kept */
} field_target;

static inline field_target field_positions_of(const field_target *values) {
    field_target positions = *values;
    positions.count = 0;
    positions.is_x = true;
    return positions;
}

bool field_expect(field_target *target, int64_t length, io_error *error);
bool field_add(field_target *target, double value, io_error *error);
bool field_check_position(const field_grid *grid, int64_t index, double x, io_error *error);

#ifdef __cplusplus
}
#endif

#endif
