/* What ties a series and a log to a checkpoint, so that a restart continues only its own files. */
#ifndef IMEXRK_IO_LINEAGE_H
#define IMEXRK_IO_LINEAGE_H

#include "io/earlier.h"

#include <stdint.h>

/* How far a series or log had got when a checkpoint was saved. */
typedef struct {
    uint64_t length;   /* in snapshots, or a log's bytes; 0 if there is no mark */
    uint64_t checksum; /* covers a series' last snapshot, or all of a log's bytes */
    double first_time; /* the time of a series' first snapshot */
    double made_at;    /* the time of the last checkpoint whose call wrote the series */
} record_mark;

enum { RUN_LETTERS = 24 };

typedef struct {
    char run[RUN_LETTERS + 1]; /* random; empty if release 1.0 began the run */
    record_mark series, log;
} lineage;

/* What a file is compared with. */
typedef struct {
    const lineage *saved;
    double t;
    int64_t step;
    double interval; /* between its entries, in time or a log's steps; 0 if that is not known */
} restart_point;

/* A file that no mark speaks for is judged by its contents, which may not be enough to tell. */
typedef enum { OWN, UNPROVEN, FOREIGN } kinship;

static inline kinship foreign(io_error *objection, const char *reason) {
    io_fail(objection, "%s", reason);
    return FOREIGN;
}

/* A file may reach past the checkpoint. A restart then compares its entries with those, and writes
 * nothing while they are the same. At the first that differs it goes on in a copy of what came
 * before, and the whole file is set aside. */
typedef struct {
    kinship kin;
    bool has_same_steps; /* this call steps as the checkpoint's did, so its entries should match */
    double last_time;    /* the time of the file's last entry, before this call */
    earlier_file earlier;
} continuation;

/* The largest difference between two entries over their largest value, if they are of one state. */
#define ROUND_OFF_DISTANCE 1e-9

/* For the first entry that differs; `distance` is NaN if the two are of different moments. Fails if
 * that shows an unproven file to be another run's. Otherwise the file will be kept for good, unless
 * they differ by round-off. */
bool continuation_diverges(continuation *file, const char *path, double distance, io_error *error);

#endif
