#include "io/log.h"

#include "io/checksum.h"
#include "io/log_rows.h"
#include "io/together.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

bool log_resume(csv_log *file, io_error *error) {
    if (file->ranks->own > 0)
        return true;
    file->descriptor = open(file->path, O_RDWR);
    file->is_open = file->descriptor >= 0;
    return file->is_open || cannot_write(error, file->path, errno);
}

/* The new file has this run's bytes so far: those of the open file, or else the header. */
static bool start_file(csv_log *file, io_error *error) {
    replacement fresh;
    if (!replacement_open(&fresh, file->path, error))
        return false;
    const int to = fileno(fresh.stream);
    if (!(file->is_open ? copy_range(file->descriptor, 0, to, 0, file->bytes)
                        : write_at(to, file->header, file->bytes, 0))) {
        cannot_write(error, file->path, errno);
        replacement_discard(&fresh);
        return false;
    }
    log_close(file);
    file->held = file->bytes;
    return replacement_commit(&fresh, &file->past.earlier, error) && log_resume(file, error);
}

static bool put_line(const csv_log *file, const char *line, io_error *error) {
    return (fputs(line, file->stream) >= 0 && fflush(file->stream) == 0) ||
           cannot_write(error, file->path, errno);
}

bool log_create(csv_log *file, io_error *error) {
    file->last_time = file->past.last_time = -INFINITY;
    file->bytes = (int64_t)strlen(file->header);
    file->checksum = checksum_of_bytes(0, file->header, strlen(file->header));
    file->past.kin = OWN;
    file->stream = file->ranks->own == 0 ? path_standard_stream(file->path) : NULL;
    return file->ranks->own > 0 ||
           (file->stream ? put_line(file, file->header, error) : start_file(file, error));
}

static bool truncate_to_own(csv_log *file, io_error *error) {
    file->held = file->bytes;
    return ftruncate(file->descriptor, file->bytes) == 0 || cannot_write(error, file->path, errno);
}

/* Afterwards the file either has this line next, or ends. A kill may have left a part of a row. */
static bool replay(csv_log *file, const double *row, const char *line, io_error *error) {
    char next[LOG_LINE_BYTES] = "";
    double found[LOG_COLUMNS];
    const int64_t left = file->held - file->bytes;
    if (!read_at(file->descriptor, next, left < LOG_LINE_BYTES ? left : LOG_LINE_BYTES - 1,
                 file->bytes))
        return cannot_read(error, file->path, errno);
    if (strncmp(next, line, strlen(line)) == 0)
        return true;
    if (left < LOG_LINE_BYTES && !memchr(next, '\n', (size_t)left))
        return truncate_to_own(file, error);
    const bool is_same_step = log_parse_row(file, next, found) && found[LOG_STEP] == row[LOG_STEP];
    return continuation_diverges(&file->past, file->path,
                                 is_same_step ? log_row_distance(file, row, found) : NAN, error) &&
           start_file(file, error);
}

bool log_append(csv_log *file, const double *row, io_error *error) {
    file->last_time = row[LOG_TIME];
    if (file->ranks->own > 0)
        return true;
    char line[LOG_LINE_BYTES];
    const int length = log_format_row(file, row, line);
    if (file->stream)
        return put_line(file, line, error);
    if (file->bytes < file->held && !replay(file, row, line, error))
        return false;
    if (file->bytes == file->held) {
        if (!write_at(file->descriptor, line, length, file->bytes))
            return cannot_write(error, file->path, errno);
        file->held += length;
    }
    file->bytes += length;
    file->checksum = checksum_of_bytes(file->checksum, line, (size_t)length);
    file->past.kin = OWN;
    return true;
}

bool log_sync(const csv_log *file, record_mark *mark, io_error *error) {
    if (!file->is_open)
        return true;
    if (file->past.kin == OWN)
        *mark = (record_mark){(uint64_t)file->bytes, file->checksum};
    return fdatasync(file->descriptor) == 0 || cannot_write(error, file->path, errno);
}

bool log_cut(csv_log *file, io_error *error) {
    struct stat status;
    if (!file->is_open)
        return true;
    if (fstat(file->descriptor, &status) == 0 && status.st_nlink == 0)
        return io_fail(error, "'%s' was removed or replaced during the run", file->path);
    if (file->last_time < file->past.last_time)
        file->past.earlier.is_kept = true;
    if (file->bytes == file->held)
        return true;
    return file->past.earlier.is_kept ? start_file(file, error) : truncate_to_own(file, error);
}

void log_close(csv_log *file) {
    if (file->is_open)
        close(file->descriptor);
    file->is_open = false;
}
