/* Opens a run's series and log. A restart first finds which files are its own, and touches none
 * until it has found both. The functions are collective. */
#ifndef IMEXRK_IO_OPENING_H
#define IMEXRK_IO_OPENING_H

#include "io/records.h"

typedef struct {
    restart_point from; /* given by the caller */
    bool is_found;
    char copy[PATH_MAX]; /* where it is, if another call has left it beside its name */
} record_search;

/* Zeros, for a new run. */
typedef struct {
    record_search series, log;
    const double *row; /* the log's row at the checkpoint, or NULL if that is not known */
} records_search;

/* Gives the series and the log the run's ranks and identity, once they are described. */
void records_bind(records *files);

/* Fails if the series or the log is another run's. */
bool records_find(records *files, records_search *search, io_error *error);

/* Continues the files that the search found, and begins new ones for the rest. */
bool records_open(records *files, const records_search *search, io_error *error);

#endif
