/* Case files: `name = value` lines, under any section headings. See docs/formats.md. */
#ifndef IMEXRK_IO_CASE_FILE_H
#define IMEXRK_IO_CASE_FILE_H

#include "io/error.h"
#include "io/text_stream.h"

/* Set `text`, and the rest to zero. */
typedef struct {
    text_stream text;
    long long line; /* that was read last */
    char *bytes;
    size_t room;
} case_file;

/* In UTF-8, and good until the next is read. The name is NULL at the end of the file. */
typedef struct {
    const char *name, *value;
} case_entry;

/* Its messages do not name the file or the line. */
bool case_file_next(case_file *file, case_entry *entry, io_error *error);
void case_file_release(case_file *file);

#endif
