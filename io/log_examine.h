/* Whether a log is that of the run that saved a checkpoint. */
#ifndef IMEXRK_IO_LOG_EXAMINE_H
#define IMEXRK_IO_LOG_EXAMINE_H

#include "io/log_file.h"

/* Collective. Whether the file `name` could be continued from here, and if not, why. Changes no
 * file. `row` is that of the present state, or NULL if there is none to compare. */
kinship log_examine(csv_log *file, const char *name, const restart_point *from, const double *row,
                    io_error *objection);

#endif
