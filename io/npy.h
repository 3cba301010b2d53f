/* NumPy's .npy files, read and written without a second copy of the data. */
#ifndef IMEXRK_IO_NPY_H
#define IMEXRK_IO_NPY_H

#include "io/field_target.h"

#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Leaves the stream at its start. */
bool npy_has_magic(FILE *stream);

/* Reads a vector, row or column of any float or integer type, in either byte order. */
bool npy_read(FILE *stream, field_target *target, io_error *error);

/* A source of .npy bytes that cannot seek. Its function gives fewer bytes only at the end. */
typedef struct {
    size_t (*read)(void *from, void *to, size_t bytes);
    void *from;
} npy_source;
bool npy_read_from(const npy_source *source, field_target *target, io_error *error);

/* Reads the header, and returns whether it is of one value, or of strings or objects. */
bool npy_is_scalar_or_text(const npy_source *source);

/* What comes before doubles of this shape, which has up to four axes. */
enum { NPY_HEADER_BYTES = 128 };
void npy_write_header(FILE *stream, int rank, const int64_t *shape);

#ifdef __cplusplus
}
#endif

#endif
