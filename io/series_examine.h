/* Whether a series is that of the run that saved a checkpoint. */
#ifndef IMEXRK_IO_SERIES_EXAMINE_H
#define IMEXRK_IO_SERIES_EXAMINE_H

#include "io/series_file.h"

/* Collective. Whether the file `name` could be continued from here, and if not, why. Changes no
 * file. The field must be that of the checkpoint, or have no values. */
kinship series_examine(series *file, const char *name, const restart_point *from,
                       io_error *objection);

#endif
