#include "io/log_examine.h"

#include "io/checksum.h"
#include "io/log_rows.h"
#include "io/together.h"

#include <math.h>
#include <sys/stat.h>

/* What the rows up to the checkpoint's time show. */
typedef struct {
    bool meets_mark, starts_before;
    bool is_consistent; /* times and step counts agree on which rows precede the checkpoint */
    double last[LOG_COLUMNS], last_interval;
} log_survey;

static int compare(double one, double other) {
    return (one > other) - (one < other);
}

static void take_line(csv_log *file, const char *line, const record_mark *mark, log_survey *seen) {
    file->bytes += (int64_t)strlen(line);
    file->checksum = checksum_of_bytes(file->checksum, line, strlen(line));
    seen->meets_mark = seen->meets_mark ||
                       ((uint64_t)file->bytes == mark->length && file->checksum == mark->checksum);
}

/* A line that is no row may be the user's note, and then the file counts as going on for ever. */
static double time_of_last_row(const csv_log *file, FILE *stream, double so_far) {
    char line[LOG_LINE_BYTES];
    double row[LOG_COLUMNS];
    while (fgets(line, sizeof line, stream) && !feof(stream))
        so_far = fmax(so_far, log_parse_row(file, line, row) ? row[LOG_TIME] : INFINITY);
    return so_far;
}

static log_survey read_rows(csv_log *file, FILE *stream, const restart_point *from) {
    const record_mark *mark = &from->saved->log;
    log_survey seen = {.is_consistent = true};
    char line[LOG_LINE_BYTES];
    double row[LOG_COLUMNS] = {0};
    take_line(file, file->header, mark, &seen);
    while (fgets(line, sizeof line, stream) && !feof(stream)) {
        if (!log_parse_row(file, line, row)) {
            file->past.last_time = INFINITY;
            break;
        }
        const int side = compare(row[LOG_TIME], from->t);
        seen.is_consistent =
            seen.is_consistent && side == compare(row[LOG_STEP], (double)from->step);
        if (side > 0) {
            file->past.last_time = time_of_last_row(file, stream, row[LOG_TIME]);
            break;
        }
        seen.meets_mark = seen.meets_mark && side == 0; /* the mark covers all earlier rows */
        seen.last_interval = seen.starts_before ? row[LOG_STEP] - seen.last[LOG_STEP] : 0;
        seen.starts_before = seen.starts_before || side < 0;
        memcpy(seen.last, row, sizeof row);
        file->last_time = row[LOG_TIME];
        take_line(file, line, mark, &seen);
    }
    return seen;
}

static kinship judge(const csv_log *file, const log_survey *seen, const restart_point *from,
                     const double *row, io_error *objection) {
    const lineage *saved = from->saved;
    if (seen->meets_mark && saved->log.length > strlen(file->header))
        return OWN;
    if (seen->meets_mark && seen->is_consistent && !row)
        return OWN;
    if (seen->starts_before && (saved->run[0] || saved->log.length > 0))
        return foreign(objection, "its rows are not those that the checkpoint records");
    if (!seen->is_consistent)
        return foreign(objection, "its times and steps do not lead to the checkpoint's");
    if (row && file->last_time == from->t)
        return log_row_distance(file, row, seen->last) <= ROUND_OFF_DISTANCE
                   ? OWN
                   : foreign(objection, "its row at the checkpoint's time is of another field");
    if (seen->starts_before && from->interval > 0 &&
        (double)from->step - seen->last[LOG_STEP] > fmax(from->interval, seen->last_interval))
        return foreign(objection, "it ends before the checkpoint");
    return file->held == (int64_t)strlen(file->header) ? OWN : UNPROVEN;
}

static kinship examine(csv_log *file, const char *name, const restart_point *from,
                       const double *row, io_error *objection) {
    char header[LOG_LINE_BYTES];
    struct stat status;
    FILE *stream = stat(name, &status) == 0 && S_ISREG(status.st_mode) ? fopen(name, "rb") : NULL;
    if (!stream)
        return foreign(objection, "it cannot be read");
    file->bytes = 0;
    file->checksum = 0;
    file->held = status.st_size;
    file->last_time = file->past.last_time = -INFINITY;
    const bool has_header = fgets(header, sizeof header, stream) && !strcmp(header, file->header);
    const log_survey seen = has_header ? read_rows(file, stream, from) : (log_survey){0};
    fclose(stream);
    return has_header ? judge(file, &seen, from, row, objection)
                      : foreign(objection, "it has another header");
}

kinship log_examine(csv_log *file, const char *name, const restart_point *from, const double *row,
                    io_error *objection) {
    if (file->ranks->own == 0)
        file->past.kin = examine(file, name, from, row, objection);
    imex_ranks_broadcast(file->ranks, 0, &file->past.kin, sizeof file->past.kin);
    imex_ranks_broadcast(file->ranks, 0, &file->last_time, sizeof file->last_time);
    return file->past.kin;
}
