/* Case files: `name = value` lines, under any section headings. See docs/formats.md. */
#ifndef IMEXRK_IO_CASE_FILE_H
#define IMEXRK_IO_CASE_FILE_H

#include "io/error.h"
#include "io/text_stream.h"

/* Set `text`, and the rest to zero. */
typedef struct {
    text_stream text;
    long long line; /* the number of the line that was read last */
    char *bytes;
    size_t room;
} case_file;

/* An entry's text is UTF-8, and lasts until the next entry is read. The name is NULL at the end of
 * the file. */
typedef struct {
    const char *name, *value;
} case_entry;

/* Reads the next entry. The caller adds the file and the line to an error's message. */
bool case_file_next(case_file *file, case_entry *entry, io_error *error);
void case_file_release(case_file *file);

#endif
