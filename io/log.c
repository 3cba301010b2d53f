#include "io/log.h"

#include "io/together.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool flush(const csv_log *file, io_error *error) {
    return fflush(file->stream) == 0 || cannot_write(error, file->path, errno);
}

bool log_create(csv_log *file, io_error *error) {
    file->last_time = -INFINITY;
    if (ranks.own > 0)
        return true;
    file->stream = fopen(file->path, "w");
    if (!file->stream)
        return cannot_write(error, file->path, errno);
    fputs(file->header, file->stream);
    return flush(file, error);
}

static bool cut_back(csv_log *file, double t, io_error *error) {
    char line[1024];
    file->last_time = -INFINITY;
    file->stream = fopen(file->path, "r+");
    if (!file->stream)
        return cannot_write(error, file->path, errno);
    if (!fgets(line, sizeof line, file->stream) || strcmp(line, file->header) != 0)
        return io_fail(error, "'%s' is not this run's log; move it, or name another --log",
                       file->path);
    long kept = ftell(file->stream);
    while (fgets(line, sizeof line, file->stream) && strchr(line, '\n') &&
           strtod(line, NULL) <= t) {
        file->last_time = strtod(line, NULL);
        kept = ftell(file->stream);
    }
    return (fseek(file->stream, kept, SEEK_SET) == 0 &&
            ftruncate(fileno(file->stream), kept) == 0) ||
           cannot_write(error, file->path, errno);
}

bool log_resume(csv_log *file, double t, io_error *error) {
    const bool resumed = all_succeed(ranks.own > 0 || cut_back(file, t, error), error);
    ranks_broadcast(0, &file->last_time, sizeof file->last_time);
    return resumed;
}

bool log_append(csv_log *file, const double *row, io_error *error) {
    file->last_time = row[0];
    if (ranks.own > 0)
        return true;
    for (const char *next = file->header; *next; next++)
        if (*next == ',' || *next == '\n')
            fprintf(file->stream, "%.17g%c", *row++, *next);
    return flush(file, error);
}

bool log_sync(const csv_log *file, io_error *error) {
    return !file->stream || fdatasync(fileno(file->stream)) == 0 ||
           cannot_write(error, file->path, errno);
}

void log_close(csv_log *file) {
    if (file->stream)
        fclose(file->stream);
    file->stream = NULL;
}
