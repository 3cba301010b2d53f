/* What the HDF5 readers and writers share. */
#ifndef IMEXRK_IO_H5_H
#define IMEXRK_IO_H5_H

#include "io/error.h"
#include "io/paths.h"

#include <hdf5.h>

/* Objects that are closed together. Once one call has failed, those that use its result fail too,
 * so a run of calls needs one check, at its end. */
typedef struct {
    hid_t open[160];
    int count;
    bool failed;
} h5_scope;

/* Begins a scope, and stops libhdf5 from printing, and from touching files at exit. */
h5_scope h5_begin(void);
hid_t h5_keep(h5_scope *scope, hid_t object);
void h5_check(h5_scope *scope, herr_t status);

/* Closes the objects, last first, and returns whether all went well. */
bool h5_end(h5_scope *scope);

/* Without locks, which many cluster file systems lack and which would keep watchers out. */
hid_t h5_file_access(h5_scope *scope);
hid_t h5_open(h5_scope *scope, const char *path);

/* An attribute with `count` values, or a scalar if that is 0. */
void h5_put(h5_scope *scope, hid_t object, const char *name, hid_t type, hsize_t count,
            const void *values);
void h5_put_text(h5_scope *scope, hid_t object, const char *name, const char *text);

/* Each returns false if the attribute is absent, of another kind, or too large. */
bool h5_get_text(hid_t object, const char *name, char *text, size_t room);
bool h5_get_numbers(hid_t object, const char *name, double *values, int room, int *count);

#define SERIES_FORMAT "imexrk series"
#define CHECKPOINT_FORMAT "imexrk checkpoint"

bool h5_has_format(hid_t file, const char *format);

#endif
