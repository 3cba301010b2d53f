#include "io/lineage.h"

/* More than round-off or a kept Jacobian explains, within one interval between entries. */
static const double foreign_distance = 1e-2;

bool continuation_diverges(continuation *file, const char *path, double distance, io_error *error) {
    if (distance <= ROUND_OFF_DISTANCE)
        return true;
    if (file->kin == UNPROVEN && file->has_same_steps && distance > foreign_distance)
        return io_fail(error,
                       "'%s' is another run's: past the checkpoint it differs from this run by "
                       "%.2g; move it, or name another file",
                       path, distance);
    file->earlier.is_kept = true;
    return true;
}
