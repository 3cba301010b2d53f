/* What becomes of a call's files, and of those that they replaced, by how the call ends. Only a
 * complete run destroys anything. */
#ifndef IMEXRK_IO_ENDING_H
#define IMEXRK_IO_ENDING_H

#include "io/records.h"

typedef enum { RUN_FAILED, RUN_STOPPED, RUN_COMPLETE } ending;

/* Collective, unless the run has failed. Returns false if closing fails, which makes it a failed
 * run. */
bool records_close(records *files, ending how, io_error *error);

#endif
